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
const CallOwnFingerprint Call = 6
const CallToJson Call = 7
const CallNodes Call = 8
const CallNames Call = 9
const CallAddresses Call = 10
const CallZones Call = 11
const CallWeights Call = 12
const CallShares Call = 13
const CallDown Call = 14
const CallLiveCount Call = 15
const CallOwners Call = 16
const CallKeyColumns Call = 17
const CallUpdate Call = 18
const CallSetDown Call = 19
const CallEpoch Call = 20
const CallSettledEpoch Call = 21
const CallFingerprint Call = 22
const CallPhase Call = 23
const CallHomes Call = 24
const CallLoads Call = 25
const CallDescribe Call = 26
const CallRouterJson Call = 27
const CallRouterFingerprint Call = 28
const CallClusterKeyColumns Call = 29
const CallHeapBytes Call = 30
const CallNumberedHomes Call = 31

const RouteCounter = 0
const RouteEpochLow = 1
const RouteEpochHigh = 2
const RouteWriteCount = 3
const RouteCopyCount = 4
const RouteReadCount = 5
const RouteHomes = 6
const RouteMaxWords = 102
const RouteMaps = 3

const ColumnBytes = 0
const ColumnSigned = 1
const ColumnUnsigned = 2
const ColumnUuid = 3
const ColumnDate = 4
const ColumnTimestamp = 5
const ColumnOther = 6
const ColumnList = 7
const ColumnLoneSurrogate = 8
const ColumnWideInteger = 9
