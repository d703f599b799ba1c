import { codesOf, wordsOf } from './tables.js';

/** Q.850 table 1. */
const CAUSES = {
  unallocatedNumber: [1, 'unallocated number'],
  noRouteToTransitNetwork: [2, 'no route to specified transit network'],
  noRouteToDestination: [3, 'no route to destination'],
  sendSpecialInformationTone: [4, 'send special information tone'],
  misdialledTrunkPrefix: [5, 'misdialled trunk prefix'],
  channelUnacceptable: [6, 'channel unacceptable'],
  callAwarded: [7, 'call awarded and being delivered in an established channel'],
  preemption: [8, 'preemption'],
  preemptionCircuitReserved: [9, 'preemption, circuit reserved for reuse'],
  portedNumber: [14, 'query on release: ported number'],
  normalClearing: [16, 'normal call clearing'],
  userBusy: [17, 'user busy'],
  noUserResponding: [18, 'no user responding'],
  noAnswer: [19, 'no answer from user'],
  subscriberAbsent: [20, 'subscriber absent'],
  callRejected: [21, 'call rejected'],
  numberChanged: [22, 'number changed'],
  redirectionToNewDestination: [23, 'redirection to new destination'],
  rejectedByFeature: [24, 'call rejected due to a feature at the destination'],
  exchangeRoutingError: [25, 'exchange routing error'],
  nonSelectedUserClearing: [26, 'non-selected user clearing'],
  destinationOutOfOrder: [27, 'destination out of order'],
  invalidNumberFormat: [28, 'invalid number format (address incomplete)'],
  facilityRejected: [29, 'facility rejected'],
  responseToStatusEnquiry: [30, 'response to status enquiry'],
  normalUnspecified: [31, 'normal, unspecified'],
  noCircuitAvailable: [34, 'no circuit/channel available'],
  networkOutOfOrder: [38, 'network out of order'],
  frameModeConnectionOutOfService: [39, 'permanent frame mode connection out of service'],
  frameModeConnectionOperational: [40, 'permanent frame mode connection operational'],
  temporaryFailure: [41, 'temporary failure'],
  switchingEquipmentCongestion: [42, 'switching equipment congestion'],
  accessInformationDiscarded: [43, 'access information discarded'],
  requestedCircuitNotAvailable: [44, 'requested circuit/channel not available'],
  precedenceCallBlocked: [46, 'precedence call blocked'],
  resourceUnavailable: [47, 'resource unavailable, unspecified'],
  qualityOfServiceNotAvailable: [49, 'quality of service not available'],
  facilityNotSubscribed: [50, 'requested facility not subscribed'],
  outgoingCallsBarredWithinCug: [53, 'outgoing calls barred within CUG'],
  incomingCallsBarredWithinCug: [55, 'incoming calls barred within CUG'],
  bearerCapabilityNotAuthorized: [57, 'bearer capability not authorized'],
  bearerCapabilityNotAvailable: [58, 'bearer capability not presently available'],
  inconsistentOutgoingAccess: [62, 'inconsistency in outgoing access information and subscriber class'],
  serviceNotAvailable: [63, 'service or option not available, unspecified'],
  bearerCapabilityNotImplemented: [65, 'bearer capability not implemented'],
  channelTypeNotImplemented: [66, 'channel type not implemented'],
  facilityNotImplemented: [69, 'requested facility not implemented'],
  onlyRestrictedDigitalAvailable: [70, 'only restricted digital information bearer capability is available'],
  serviceNotImplemented: [79, 'service or option not implemented, unspecified'],
  invalidCallReference: [81, 'invalid call reference value'],
  channelDoesNotExist: [82, 'identified channel does not exist'],
  callIdentityDoesNotExist: [83, 'a suspended call exists, but this call identity does not'],
  callIdentityInUse: [84, 'call identity in use'],
  noCallSuspended: [85, 'no call suspended'],
  callIdentityCleared: [86, 'call with the requested call identity has been cleared'],
  userNotMemberOfCug: [87, 'user not member of CUG'],
  incompatibleDestination: [88, 'incompatible destination'],
  nonExistentCug: [90, 'non-existent CUG'],
  invalidTransitNetworkSelection: [91, 'invalid transit network selection'],
  invalidMessage: [95, 'invalid message, unspecified'],
  mandatoryElementMissing: [96, 'mandatory information element is missing'],
  messageTypeNotImplemented: [97, 'message type non-existent or not implemented'],
  messageNotCompatible: [98, 'message not compatible with call state, or not implemented'],
  parameterNotImplemented: [99, 'parameter non-existent or not implemented'],
  invalidParameterContents: [100, 'invalid information element contents'],
  messageNotCompatibleWithCallState: [101, 'message not compatible with call state'],
  recoveryOnTimerExpiry: [102, 'recovery on timer expiry'],
  parameterPassedOn: [103, 'parameter non-existent or not implemented, passed on'],
  messageWithUnrecognizedParameterDiscarded: [110, 'message with unrecognized parameter, discarded'],
  protocolError: [111, 'protocol error, unspecified'],
  interworking: [127, 'interworking, unspecified'],
} as const;

/** Q.850 2.2.3. */
const LOCATIONS = {
  user: [0, 'user'],
  privateLocal: [1, 'private network serving the local user'],
  publicLocal: [2, 'public network serving the local user'],
  transit: [3, 'transit network'],
  publicRemote: [4, 'public network serving the remote user'],
  privateRemote: [5, 'private network serving the remote user'],
  international: [7, 'international network'],
  beyondInterworking: [10, 'network beyond interworking point'],
} as const;

export const Cause = codesOf(CAUSES);
export const Location = codesOf(LOCATIONS);
export const CAUSE_WORDS = wordsOf(CAUSES);
export const LOCATION_WORDS = wordsOf(LOCATIONS);

/** The cause in words, such as "user busy". */
export function causeName(value: number): string {
  return CAUSE_WORDS[value] ?? `unassigned cause ${value}`;
}
