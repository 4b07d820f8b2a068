// Links the remote client and nothing else.
#include <radclosure/remote.h>

int main(int argc, char** argv) {
  return argc > 1 && !radclosure::open_remote(argv[1])->describe().closures.empty() ? 0 : 1;
}
