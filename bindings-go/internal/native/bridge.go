// Written by `make schema` from core/src/bridge/, which says what each name means.

package native

// Call is one of the core's calls.
type Call uint32

const CallWithNodes Call = 0
const CallWithoutNodes Call = 1
const CallWithDown Call = 2
const CallWithShards Call = 3
const CallRebalance Call = 4
const CallSummary Call = 5
const CallToJson Call = 6
const CallNodes Call = 7
const CallNames Call = 8
const CallAddresses Call = 9
const CallZones Call = 10
const CallWeights Call = 11
const CallShares Call = 12
const CallDown Call = 13
const CallLiveCount Call = 14
const CallOwners Call = 15
const CallUpdate Call = 16
const CallSetDown Call = 17
const CallEpoch Call = 18
const CallSettledEpoch Call = 19
const CallFingerprint Call = 20
const CallPhase Call = 21
const CallHomes Call = 22
const CallLoads Call = 23
const CallDescribe Call = 24
const CallRouterJson Call = 25
const CallRouterFingerprint Call = 26
const CallNumberedHomes Call = 27

const RouteCounter = 0
const RouteEpochLow = 1
const RouteEpochHigh = 2
const RouteWriteCount = 3
const RouteCopyCount = 4
const RouteReadCount = 5
const RouteHomes = 6
const RouteMaxWords = 102
const RouteMaps = 3
