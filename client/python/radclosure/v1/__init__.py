"""The messages of closure_service.proto, as protoc writes them."""
