#include <radclosure/radclosure.h>

#include <fstream>
#include <iostream>
#include <sstream>

namespace {

std::vector<std::string> items(const std::string& list) {
  std::vector<std::string> all;
  std::istringstream stream(list);
  for (std::string item; std::getline(stream, item, ',');) all.push_back(item);
  return all;
}

template <class T>
void write(std::ostream& file, const std::vector<T>& values) {
  file.write(reinterpret_cast<const char*>(values.data()), std::ssize(values) * sizeof(T));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto evaluator = radclosure::connect();
  if (words[0] == "describe") {
    for (const auto& closure : evaluator->describe().closures) std::cout << closure.name << '\n';
    return 0;
  }
  radclosure::Method method = {words[1]};
  for (const std::string& option : items(words[2])) {
    method.options[option.substr(0, option.find('='))] = option.substr(option.find('=') + 1);
  }
  const std::vector<std::string> inputs = items(words[3]);
  const std::vector<std::string> outputs = items(words[4]);
  const std::size_t cells = std::stoul(words[5]);
  std::vector<double> in(cells * inputs.size());
  std::vector<double> out(cells * outputs.size());
  std::vector<radclosure::Status> status(cells);
  std::ifstream(words[6]).read(reinterpret_cast<char*>(in.data()), std::ssize(in) * 8);

  radclosure::Batch batch(cells);
  for (std::size_t i = 0; i < inputs.size(); ++i)
    batch.input(inputs[i], {cells > 0 ? &in[i] : nullptr, cells, std::ssize(inputs)});
  for (std::size_t i = 0; i < outputs.size(); ++i)
    batch.output(outputs[i], {cells > 0 ? &out[i] : nullptr, cells, std::ssize(outputs)});
  using enum radclosure::Operation;
  const auto operation = words[0] == "evaluate" ? kEvaluate
                         : words[0] == "relax"  ? kRelax
                                                : kInitialize;
  evaluator->start(operation, method, batch.status(status)).get();
  for (int more = words.size() > 8 ? std::stoi(words[8]) : 0; more > 0; --more) {
    evaluator->run(operation, method, batch);
  }

  std::ofstream file(words[7]);
  write(file, out);
  write(file, status);
} catch (const radclosure::Error& error) {
  std::cerr << error.what() << '\n';
  return static_cast<int>(error.code());
}
