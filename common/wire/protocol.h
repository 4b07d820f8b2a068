// The numbers of closure_service.proto. The client library writes and reads messages with these and
// links no Protobuf, so that a host code is free to link any version of its own. The tests hold
// them against the generated code, which the tests' own client uses.
#pragma once

namespace radclosure::wire {

inline constexpr const char* kService = "radclosure.v1.ClosureService";

// Metadata.
inline constexpr const char* kAuthorization = "authorization";
inline constexpr const char* kStanding = "radclosure-standing";
inline constexpr const char* kHeartbeatEvery = "radclosure-heartbeat-ms";
inline constexpr const char* kPushback = "grpc-retry-pushback-ms";

// clang-format off
namespace map_entry { enum { kKey = 1, kValue }; }
namespace method { enum { kClosure = 1, kOptions }; }
namespace column { enum { kName = 1, kValues }; }
namespace request { enum { kMethod = 1, kCells, kInputs, kOutputs }; }
namespace response { enum { kCells = 1, kOutputs, kStatus, kHeartbeat }; }
namespace place { enum { kName = 1, kOffset, kStride }; }
namespace share_request {
enum { kMethod = 1, kCells, kInputs, kOutputs, kOperation, kStatusOffset, kRegionBytes };
}
namespace share_response { enum { kCells = 1, kPath, kName, kHeartbeat }; }
namespace plan_request { enum { kMethod = 1, kOutputs, kOperation }; }
namespace plan { enum { kInputs = 1, kOutputs, kNotes, kUnusedOptions, kKnownInputs }; }
namespace note_info { enum { kName = 1, kText, kIfGiven, kUnlessGiven }; }
namespace description {
enum { kVersion = 1, kSimdTarget, kClosures, kStatuses, kProcesses, kOpacityTables, kTables, kNotes };
}
namespace closure_info {
enum { kName = 1, kSummary, kReference, kOptions, kColumns, kRelaxColumns };
}
namespace option_info { enum { kName = 1, kMeaning, kDefaultValue, kChoices, kIsText }; }
namespace process_info { enum { kName = 1, kSummary, kParameters, kInputs }; }
namespace column_info { enum { kName = 1, kMeaning, kUnits, kGroup, kDefaultValue, kOptionalSet, kFluxes, kTakesCSquared, kPowerOfC }; }
namespace table_info { enum { kName = 1, kSummary, kRanges }; }
namespace range_info { enum { kName = 1, kUnit, kLowest, kHighest }; }
namespace status_info { enum { kName = 1, kMask, kMeaning }; }
// clang-format on

}  // namespace radclosure::wire
