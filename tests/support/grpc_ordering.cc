// Debian's gRPC is not instrumented, so ThreadSanitizer cannot see that an operation starts before
// its tag leaves the queue. These wrappers tell it that, and nothing more.
#include <dlfcn.h>
#include <grpc/grpc.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): ThreadSanitizer's names
extern "C" [[gnu::weak]] void __tsan_acquire(void* address);
extern "C" [[gnu::weak]] void __tsan_release(void* address);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace {

template <auto& Function>
auto* real(const char* name) {
  static auto* const found = reinterpret_cast<decltype(&Function)>(dlsym(RTLD_NEXT, name));
  return found;
}

void tell(void (*sanitizer)(void*), void* tag) {
  if (sanitizer != nullptr && tag != nullptr) sanitizer(tag);
}

}  // namespace

grpc_call_error grpc_call_start_batch(grpc_call* call, const grpc_op* ops, size_t nops, void* tag,
                                      void* reserved) {
  tell(__tsan_release, tag);
  return real<grpc_call_start_batch>("grpc_call_start_batch")(call, ops, nops, tag, reserved);
}

grpc_call_error grpc_server_request_registered_call(grpc_server* server, void* registered_method,
                                                    grpc_call** call, gpr_timespec* deadline,
                                                    grpc_metadata_array* request_metadata,
                                                    grpc_byte_buffer** optional_payload,
                                                    grpc_completion_queue* cq_bound_to_call,
                                                    grpc_completion_queue* cq_for_notification,
                                                    void* tag_new) {
  tell(__tsan_release, tag_new);
  return real<grpc_server_request_registered_call>("grpc_server_request_registered_call")(
      server, registered_method, call, deadline, request_metadata, optional_payload,
      cq_bound_to_call, cq_for_notification, tag_new);
}

grpc_event grpc_completion_queue_next(grpc_completion_queue* cq, gpr_timespec deadline,
                                      void* reserved) {
  const grpc_event event =
      real<grpc_completion_queue_next>("grpc_completion_queue_next")(cq, deadline, reserved);
  if (event.type == GRPC_OP_COMPLETE) tell(__tsan_acquire, event.tag);
  return event;
}
