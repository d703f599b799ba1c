import { WORDS } from '../values.js';
import { bitFields, bits, type Format, flag, octet } from './format.js';

const NONE = 'no indication';
const END_TO_END = ['none', 'pass-along', 'SCCP', 'pass-along and SCCP'];
const SCCP_METHODS = [NONE, 'connectionless', 'connection oriented', 'connectionless and connection oriented'];
const REDIRECTION_REASONS = [
  'unknown',
  'user busy',
  'no reply',
  'unconditional',
  'deflection during alerting',
  'deflection, immediate response',
  'mobile subscriber not reachable',
];
const REDIRECTING = [
  'no redirection',
  'call rerouted',
  'call rerouted, all redirection information restricted',
  'call diverted',
  'call diverted, all redirection information restricted',
  'call rerouted, redirection number restricted',
  'call diverted, redirection number restricted',
];
const ECHO_INFORMATION = ['no information', 'not included and not available', 'included', 'not included but available'];
const ECHO_REQUEST = ['no information', 'activation request', 'deactivation request'];
const NOTIFICATIONS = {
  0: 'user suspended',
  1: 'user resumed',
  2: 'bearer service change',
  4: 'call completion delay',
  66: 'conference established',
  67: 'conference disconnected',
  68: 'other party added',
  69: 'isolated',
  70: 'reattached',
  71: 'other party isolated',
  72: 'other party reattached',
  73: 'other party split',
  74: 'other party disconnected',
  75: 'conference floating',
  96: 'call is a waiting call',
  104: 'diversion activated',
  105: 'call transfer, alerting',
  106: 'call transfer, active',
  121: 'remote hold',
  122: 'remote retrieval',
  123: 'call is diverting',
};
/** One octet whose extension bit says that it is the last. */
const LAST = { blank: [0x80] };

const notification = octet(NOTIFICATIONS, 7, 0x80);

/** Q.763 3.25: one notification to an octet, and the extension bit in the last. Several are a list. */
const notifications: Format<number | number[], number | readonly number[]> = {
  words: notification.words,
  parse: (bytes) => (bytes.length > 1 ? Array.from(bytes, (each) => each & 0x7f) : notification.parse(bytes)),
  build(value) {
    const list = [value].flat();
    return Uint8Array.from(
      list,
      (each, at) => (notification.build(each)[0] ?? 0) & (at === list.length - 1 ? 0xff : 0x7f),
    );
  },
};

/** Parameters that are one number or a set of bit fields. Their clauses are in parameters.ts. */
export const INDICATOR_FORMATS = {
  natureOfConnectionIndicators: bitFields({
    satellites: bits(1, 2, 1),
    continuityCheck: bits(1, 4, 3, WORDS.continuityCheck),
    echoControl: flag(1, 5),
  }),
  forwardCallIndicators: bitFields({
    international: flag(1, 1),
    endToEndMethod: bits(1, 3, 2, END_TO_END),
    interworking: flag(1, 4),
    endToEndInformation: flag(1, 5),
    isupAllTheWay: flag(1, 6, true),
    isupPreference: bits(1, 8, 7, ['preferred', 'not required', 'required']),
    isdnAccess: flag(2, 1),
    sccpMethod: bits(2, 3, 2, SCCP_METHODS),
  }),
  backwardCallIndicators: bitFields({
    charge: bits(1, 2, 1, [NONE, 'no charge', 'charge'], 2),
    calledStatus: bits(1, 4, 3, [NONE, 'subscriber free', 'connect when free'], 1),
    calledCategory: bits(1, 6, 5, [NONE, 'ordinary subscriber', 'payphone'], 1),
    endToEndMethod: bits(1, 8, 7, END_TO_END),
    interworking: flag(2, 1),
    endToEndInformation: flag(2, 2),
    isupAllTheWay: flag(2, 3, true),
    holding: flag(2, 4),
    isdnAccess: flag(2, 5),
    echoControl: flag(2, 6),
    sccpMethod: bits(2, 8, 7, SCCP_METHODS),
  }),
  optionalForwardCallIndicators: bitFields({
    closedUserGroup: bits(1, 2, 1, {
      0: 'no CUG call',
      2: 'outgoing access allowed',
      3: 'outgoing access not allowed',
    }),
    segmentation: flag(1, 3),
    connectedLineIdentityRequest: flag(1, 8),
  }),
  optionalBackwardCallIndicators: bitFields({
    inBandInformation: flag(1, 1),
    diversionMayOccur: flag(1, 2),
    segmentation: flag(1, 3),
    mlppUser: flag(1, 4),
  }),
  callingPartysCategory: octet(WORDS.category),
  transmissionMediumRequirement: octet(WORDS.tmr),
  transmissionMediumRequirementPrime: octet(WORDS.tmr),
  transmissionMediumUsed: octet(WORDS.tmr),
  hopCounter: octet(undefined, 5),
  automaticCongestionLevel: octet(),
  circuitGroupSupervisionMessageType: octet(WORDS.supervision, 2),
  continuityIndicators: bitFields({ successful: flag(1, 1, true) }),
  suspendResumeIndicators: bitFields({ networkInitiated: flag(1, 1) }),
  eventInformation: bitFields({ event: bits(1, 7, 1, WORDS.event, 1), presentationRestricted: flag(1, 8) }),
  facilityIndicator: octet({ 2: 'user-to-user service' }),
  // Blue Book exchanges leave the second octet out.
  redirectionInformation: bitFields(
    {
      redirecting: bits(1, 3, 1, REDIRECTING, 3),
      originalReason: bits(1, 8, 5, REDIRECTION_REASONS),
      counter: bits(2, 3, 1, undefined, 1),
      reason: bits(2, 8, 5, REDIRECTION_REASONS),
    },
    { required: 1 },
  ),
  redirectionNumberRestriction: octet(WORDS.presentation, 2),
  callDiversionInformation: bitFields({
    notification: bits(1, 3, 1, [
      'unknown',
      'not allowed',
      'allowed with redirection number',
      'allowed without redirection number',
    ]),
    reason: bits(1, 7, 4, REDIRECTION_REASONS),
  }),
  informationRequestIndicators: bitFields(
    {
      callingAddress: flag(1, 1),
      holding: flag(1, 2),
      callingCategory: flag(1, 4),
      chargeInformation: flag(1, 5),
      maliciousCallIdentification: flag(1, 8),
    },
    { blank: [0, 0] },
  ),
  informationIndicators: bitFields(
    {
      callingAddress: bits(1, 2, 1, { 0: 'not included', 1: 'not available', 3: 'included' }),
      holdProvided: flag(1, 3),
      callingCategory: flag(1, 6),
      chargeInformation: flag(1, 7),
      unsolicited: flag(1, 8),
    },
    { blank: [0, 0] },
  ),
  echoControlInformation: bitFields({
    outgoing: bits(1, 2, 1, ECHO_INFORMATION),
    incoming: bits(1, 4, 3, ECHO_INFORMATION),
    outgoingRequest: bits(1, 6, 5, ECHO_REQUEST),
    incomingRequest: bits(1, 8, 7, ECHO_REQUEST),
  }),
  // In a request 2 is "not essential" and 3 "essential"; in a response 1 is "not provided" and 2 "provided".
  userToUserIndicators: bitFields({
    response: flag(1, 1),
    service1: bits(1, 3, 2),
    service2: bits(1, 5, 4),
    service3: bits(1, 7, 6),
    discardedByNetwork: flag(1, 8),
  }),
  accessDeliveryInformation: bitFields({ noSetupGenerated: flag(1, 1) }),
  genericNotificationIndicator: notifications,
  mcidRequestIndicators: bitFields({ requested: flag(1, 1), holding: flag(1, 2) }),
  mcidResponseIndicators: bitFields({ included: flag(1, 1), holdProvided: flag(1, 2) }),
  ccss: bitFields({ ccssCall: flag(1, 1) }),
  ccnrPossibleIndicator: bitFields({ possible: flag(1, 1) }),
  collectCallRequest: bitFields({ requested: flag(1, 1) }),
  callTransferReference: octet(),
  loopPreventionIndicators: bitFields({
    response: flag(1, 1),
    result: bits(1, 3, 2, ['insufficient information', 'no loop exists', 'simultaneous transfer']),
  }),
  networkManagementControls: bitFields({ temporaryAlternativeRouting: flag(1, 1) }, LAST),
  backwardGvns: bitFields({ terminatingAccess: bits(1, 2, 1, ['no information', 'dedicated', 'switched']) }, LAST),
  callDiversionTreatmentIndicators: bitFields({ diversion: bits(1, 2, 1, [NONE, 'allowed', 'not allowed']) }, LAST),
  callOfferingTreatmentIndicators: bitFields({ offering: bits(1, 2, 1, [NONE, 'not allowed', 'allowed']) }, LAST),
  conferenceTreatmentIndicators: bitFields({ acceptance: bits(1, 2, 1, [NONE, 'accept', 'reject']) }, LAST),
  uidActionIndicators: bitFields({ throughConnect: flag(1, 1), stopT9: flag(1, 2) }, LAST),
  uidCapabilityIndicators: bitFields({ throughConnect: flag(1, 1), stopT9: flag(1, 2) }, LAST),
  queryOnReleaseCapability: bitFields({ supported: flag(1, 1) }, LAST),
  pivotCounter: octet(undefined, 5),
  redirectCounter: octet(undefined, 5),
  numberPortabilityForwardInformation: bitFields(
    { status: bits(1, 4, 1, [NONE, 'query not done', 'query done, not ported', 'query done, ported']) },
    LAST,
  ),
};
