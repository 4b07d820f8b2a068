#include "server/access.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "common/core/refuse.h"
#include "common/wire/protocol.h"
#include "common/wire/secrets.h"
#include "server/tcp_port.h"

namespace radclosure::server {
namespace {

// Digests have one length, so comparing them shows nothing of the token's.
std::array<unsigned char, SHA256_DIGEST_LENGTH> digest_of(std::string_view text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest = {};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return digest;
}

}  // namespace

Access::Access(const AccessOptions& options) : options_(options) {
  if (options.tls_cert.empty() != options.tls_key.empty() ||
      (options.tls_cert.empty() && !options.tls_client_ca.empty())) {
    refuse("--tls-cert and --tls-key go together, and --tls-client-ca needs them");
  }
  if (!options.token_file.empty()) {
    authorization_ = digest_of(wire::read_authorization(options.token_file));
  }
}

std::shared_ptr<grpc::ServerCredentials> Access::credentials_for(const std::string& host) const {
  const bool knows_clients = authorization_ || !options_.tls_client_ca.empty();
  if ((options_.tls_cert.empty() || !knows_clients) && !options_.insecure && !is_loopback(host)) {
    refuse(
        "{} is not loopback. Give --tls-cert and --tls-key, with --token-file or --tls-client-ca; "
        "or, on a network that you trust, --insecure",
        quote(host));
  }
  if (options_.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls(
      options_.tls_client_ca.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                     : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  tls.pem_root_certs = wire::read_pem(options_.tls_client_ca);
  tls.pem_key_cert_pairs = {{wire::read_pem(options_.tls_key), wire::read_pem(options_.tls_cert)}};
  return grpc::SslServerCredentials(tls);
}

void Access::check_unprotected(const std::string& host) const {
  if (options_.insecure || is_loopback(host)) return;
  refuse("{} is not loopback, and the metrics have no protection; that needs --insecure",
         quote(host));
}

unsigned Access::socket_mode() const {
  if (!options_.tls_cert.empty()) {
    refuse("a unix socket has no TLS; its mode and --token-file protect it");
  }
  return options_.socket_mode;
}

void Access::check(const grpc::ServerContext& context) const {
  if (!authorization_) return;
  const auto sent = context.client_metadata().find(wire::kAuthorization);
  if (sent == context.client_metadata().end()) {
    throw Error(ErrorCode::kUnauthenticated,
                "the server wants a token; name its file in RADCLOSURE_TOKEN_FILE");
  }
  const Digest digest = digest_of({sent->second.data(), sent->second.size()});
  if (CRYPTO_memcmp(digest.data(), authorization_->data(), digest.size()) != 0) {
    throw Error(ErrorCode::kUnauthenticated, "the token is not the server's");
  }
}

}  // namespace radclosure::server
