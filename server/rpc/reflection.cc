// gRPC 1.51 has only v1alpha of reflection, and that cannot describe its own health service.
#include <set>
#include <utility>

#include "google/protobuf/descriptor.pb.h"
#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1/reflection.grpc.pb.h"
#include "grpc/reflection/v1alpha/reflection.grpc.pb.h"
#include "server/rpc/services.h"

namespace crossjoin {
namespace {

using google::protobuf::FileDescriptor;

template <typename Files>
void AddWithImports(const FileDescriptor& file, std::set<const FileDescriptor*>& added,
                    Files& files) {
  if (!added.insert(&file).second) return;
  google::protobuf::FileDescriptorProto message;
  file.CopyTo(&message);
  files.add_file_descriptor_proto(message.SerializeAsString());
  for (int at = 0; at < file.dependency_count(); ++at) {
    AddWithImports(*file.dependency(at), added, files);
  }
}

// The two versions differ only in their package.
template <typename Service, typename Request, typename Response>
class Reflection final : public Service {
 public:
  Reflection(Gate& gate, std::vector<std::string> names) : gate_(gate), names_(std::move(names)) {}

  grpc::Status ServerReflectionInfo(grpc::ServerContext* context,
                                    grpc::ServerReaderWriter<Response, Request>* stream) override {
    const auto answer_each = [&](Rpc& rpc) {
      for (Request request; rpc.Receive(*stream, request);) stream->Write(Answer(request));
      return absl::OkStatus();
    };
    return gate_.Handle("Reflection", *context, answer_each, /*routine=*/true);
  }

 private:
  Response Answer(const Request& request) const {
    const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
    Response response;
    response.set_valid_host(request.host());
    *response.mutable_original_request() = request;
    const FileDescriptor* file = nullptr;
    if (request.has_file_by_filename()) file = pool.FindFileByName(request.file_by_filename());
    if (request.has_file_containing_symbol()) {
      file = pool.FindFileContainingSymbol(request.file_containing_symbol());
    }
    if (file != nullptr) {
      std::set<const FileDescriptor*> added;
      AddWithImports(*file, added, *response.mutable_file_descriptor_response());
    } else if (request.has_list_services()) {
      for (const std::string& name : names_) {
        response.mutable_list_services_response()->add_service()->set_name(name);
      }
    } else if (pool.FindMessageTypeByName(request.all_extension_numbers_of_type()) != nullptr) {
      response.mutable_all_extension_numbers_response()->set_base_type_name(
          request.all_extension_numbers_of_type());
    } else {
      response.mutable_error_response()->set_error_code(grpc::NOT_FOUND);
      response.mutable_error_response()->set_error_message(
          "there is no such file, symbol or extension");
    }
    return response;
  }

  Gate& gate_;
  const std::vector<std::string> names_;
};

}  // namespace

Services MakeReflection(Gate& gate, std::vector<std::string> names) {
  namespace now = grpc::reflection::v1;
  namespace alpha = grpc::reflection::v1alpha;
  names.push_back(
      grpc::health::v1::HealthCheckRequest::descriptor()->file()->service(0)->full_name());
  names.emplace_back(now::ServerReflection::service_full_name());
  names.emplace_back(alpha::ServerReflection::service_full_name());
  Services services;
  services.push_back(
      std::make_unique<Reflection<now::ServerReflection::Service, now::ServerReflectionRequest,
                                  now::ServerReflectionResponse>>(gate, names));
  services.push_back(
      std::make_unique<Reflection<alpha::ServerReflection::Service, alpha::ServerReflectionRequest,
                                  alpha::ServerReflectionResponse>>(gate, names));
  return services;
}

}  // namespace crossjoin
