#include "server/metrics_page.h"

#include <microhttpd.h>
#include <prometheus/text_serializer.h>
#include <sys/socket.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "common/core/refuse.h"
#include "server/tcp_port.h"

namespace radclosure::server {
namespace {

constexpr unsigned kMostScrapers = 64;
constexpr unsigned kScraperIdleSeconds = 30;

MHD_Result answer_scraper(void* registry, MHD_Connection* connection, const char* path,
                          const char* /*method*/, const char* /*version*/, const char* /*body*/,
                          std::size_t* /*body_size*/, void** /*state*/) try {
  const bool is_found = std::string_view(path) == "/metrics";
  std::string text = is_found ? prometheus::TextSerializer().Serialize(
                                    static_cast<prometheus::Registry*>(registry)->Collect())
                              : "The metrics are at /metrics.\n";
  const std::unique_ptr<MHD_Response, decltype(&MHD_destroy_response)> response(
      MHD_create_response_from_buffer(text.size(), text.data(), MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (!response) return MHD_NO;
  MHD_add_response_header(response.get(), MHD_HTTP_HEADER_CONTENT_TYPE,
                          "text/plain; version=0.0.4; charset=utf-8");
  return MHD_queue_response(connection, is_found ? MHD_HTTP_OK : MHD_HTTP_NOT_FOUND,
                            response.get());
} catch (const std::bad_alloc&) {
  return MHD_NO;
}

}  // namespace

MetricsPage::MetricsPage(const std::string& address, const Access& access,
                         prometheus::Registry& registry) {
  const std::optional<HostAndPort> wanted = HostAndPort::in(address);
  if (!wanted) refuse("--metrics is {}; give HOST:PORT", quote(address));
  access.check_unprotected(wanted->host);
  try {
    TcpPort port(*wanted);
    for (TcpPort::Socket& socket : port.sockets()) {
      if (listen(socket.descriptor, SOMAXCONN) != 0) {
        throw std::system_error(errno, std::generic_category());
      }
      MHD_Daemon* const daemon = MHD_start_daemon(
          MHD_USE_AUTO_INTERNAL_THREAD, 0, nullptr, nullptr, answer_scraper, &registry,
          MHD_OPTION_LISTEN_SOCKET, std::exchange(socket.descriptor, -1),
          MHD_OPTION_CONNECTION_LIMIT, kMostScrapers, MHD_OPTION_CONNECTION_TIMEOUT,
          kScraperIdleSeconds, MHD_OPTION_END);
      if (daemon == nullptr) throw std::runtime_error("the web server does not start");
      daemons_.emplace_back(daemon, MHD_stop_daemon);
    }
    url_ = fmt::format("http://{}/metrics", HostAndPort{wanted->host, port.number()}.text());
  } catch (const std::runtime_error& error) {
    refuse("cannot serve metrics on {}: {}", quote(address), error.what());
  }
}

}  // namespace radclosure::server
