// A host that exports functions of another Protobuf, which would take the place of the library's.
#include <radclosure.h>

#include <cstdlib>
#include <string>

namespace google::protobuf {

namespace internal {
void VerifyVersion(int /*header*/, int /*least*/, const char* /*file*/) { std::abort(); }
void InitProtobufDefaultsSlow() { std::abort(); }
}  // namespace internal

struct MessageLite {
  std::string SerializeAsString() const;
};
std::string MessageLite::SerializeAsString() const { std::abort(); }

}  // namespace google::protobuf

int main() {
  radclosure_evaluator* evaluator = nullptr;
  char* json = nullptr;
  const int code =
      radclosure_connect("", nullptr, &evaluator) + radclosure_describe(evaluator, &json);
  radclosure_free(json);
  radclosure_close(evaluator);
  return code;
}
