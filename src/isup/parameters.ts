import { codesOf, hexOctet } from './tables.js';
import type { VariantArgument } from './variant.js';

/** Q.763 (12/1999) table 5, and what its amendments add: code, clause, name. */
const PARAMETERS = {
  accessDeliveryInformation: [0x2e, '3.2', 'Access delivery information'],
  accessTransport: [0x03, '3.3', 'Access transport'],
  automaticCongestionLevel: [0x27, '3.4', 'Automatic congestion level'],
  backwardCallIndicators: [0x11, '3.5', 'Backward call indicators'],
  callDiversionInformation: [0x36, '3.6', 'Call diversion information'],
  callHistoryInformation: [0x2d, '3.7', 'Call history information'],
  callReference: [0x01, '3.8', 'Call reference'],
  calledPartyNumber: [0x04, '3.9', 'Called party number'],
  callingPartyNumber: [0x0a, '3.10', 'Calling party number'],
  callingPartysCategory: [0x09, '3.11', "Calling party's category"],
  causeIndicators: [0x12, '3.12', 'Cause indicators'],
  circuitGroupSupervisionMessageType: [0x15, '3.13', 'Circuit group supervision message type'],
  circuitStateIndicator: [0x26, '3.14', 'Circuit state indicator'],
  closedUserGroupInterlockCode: [0x1a, '3.15', 'Closed user group interlock code'],
  connectedNumber: [0x21, '3.16', 'Connected number'],
  connectionRequest: [0x0d, '3.17', 'Connection request'],
  continuityIndicators: [0x10, '3.18', 'Continuity indicators'],
  echoControlInformation: [0x37, '3.19', 'Echo control information'],
  eventInformation: [0x24, '3.21', 'Event information'],
  facilityIndicator: [0x18, '3.22', 'Facility indicator'],
  forwardCallIndicators: [0x07, '3.23', 'Forward call indicators'],
  genericDigits: [0xc1, '3.24', 'Generic digits'],
  genericNotificationIndicator: [0x2c, '3.25', 'Generic notification indicator'],
  genericNumber: [0xc0, '3.26', 'Generic number'],
  genericReference: [0x42, '3.27', 'Generic reference'],
  informationIndicators: [0x0f, '3.28', 'Information indicators'],
  informationRequestIndicators: [0x0e, '3.29', 'Information request indicators'],
  locationNumber: [0x3f, '3.30', 'Location number'],
  mcidRequestIndicators: [0x3b, '3.31', 'MCID request indicators'],
  mcidResponseIndicators: [0x3c, '3.32', 'MCID response indicators'],
  messageCompatibilityInformation: [0x38, '3.33', 'Message compatibility information'],
  mlppPrecedence: [0x3a, '3.34', 'MLPP precedence'],
  natureOfConnectionIndicators: [0x06, '3.35', 'Nature of connection indicators'],
  networkSpecificFacility: [0x2f, '3.36', 'Network specific facility'],
  optionalBackwardCallIndicators: [0x29, '3.37', 'Optional backward call indicators'],
  optionalForwardCallIndicators: [0x08, '3.38', 'Optional forward call indicators'],
  originalCalledNumber: [0x28, '3.39', 'Original called number'],
  originationIscPointCode: [0x2b, '3.40', 'Origination ISC point code'],
  parameterCompatibilityInformation: [0x39, '3.41', 'Parameter compatibility information'],
  propagationDelayCounter: [0x31, '3.42', 'Propagation delay counter'],
  rangeAndStatus: [0x16, '3.43', 'Range and status'],
  redirectingNumber: [0x0b, '3.44', 'Redirecting number'],
  redirectionInformation: [0x13, '3.45', 'Redirection information'],
  redirectionNumber: [0x0c, '3.46', 'Redirection number'],
  redirectionNumberRestriction: [0x40, '3.47', 'Redirection number restriction'],
  remoteOperations: [0x32, '3.48', 'Remote operations'],
  serviceActivation: [0x33, '3.49', 'Service activation'],
  signallingPointCode: [0x1e, '3.50', 'Signalling point code'],
  subsequentNumber: [0x05, '3.51', 'Subsequent number'],
  suspendResumeIndicators: [0x22, '3.52', 'Suspend/resume indicators'],
  transitNetworkSelection: [0x23, '3.53', 'Transit network selection'],
  transmissionMediumRequirement: [0x02, '3.54', 'Transmission medium requirement'],
  transmissionMediumRequirementPrime: [0x3e, '3.55', 'Transmission medium requirement prime'],
  transmissionMediumUsed: [0x35, '3.56', 'Transmission medium used'],
  userServiceInformation: [0x1d, '3.57', 'User service information'],
  userServiceInformationPrime: [0x30, '3.58', 'User service information prime'],
  userTeleserviceInformation: [0x34, '3.59', 'User teleservice information'],
  userToUserIndicators: [0x2a, '3.60', 'User-to-user indicators'],
  userToUserInformation: [0x20, '3.61', 'User-to-user information'],
  backwardGvns: [0x4d, '3.62', 'Backward GVNS'],
  ccss: [0x4b, '3.63', 'CCSS'],
  callTransferNumber: [0x45, '3.64', 'Call transfer number'],
  callTransferReference: [0x43, '3.65', 'Call transfer reference'],
  forwardGvns: [0x4c, '3.66', 'Forward GVNS'],
  loopPreventionIndicators: [0x44, '3.67', 'Loop prevention indicators'],
  networkManagementControls: [0x5b, '3.68', 'Network management controls'],
  circuitAssignmentMap: [0x25, '3.69', 'Circuit assignment map'],
  correlationId: [0x65, '3.70', 'Correlation id'],
  scfId: [0x66, '3.71', 'SCF id'],
  callDiversionTreatmentIndicators: [0x6e, '3.72', 'Call diversion treatment indicators'],
  calledInNumber: [0x6f, '3.73', 'Called IN number'],
  callOfferingTreatmentIndicators: [0x70, '3.74', 'Call offering treatment indicators'],
  chargedPartyIdentification: [0x71, '3.75', 'Charged party identification'],
  conferenceTreatmentIndicators: [0x72, '3.76', 'Conference treatment indicators'],
  displayInformation: [0x73, '3.77', 'Display information'],
  uidActionIndicators: [0x74, '3.78', 'UID action indicators'],
  uidCapabilityIndicators: [0x75, '3.79', 'UID capability indicators'],
  hopCounter: [0x3d, '3.80', 'Hop counter'],
  collectCallRequest: [0x79, '3.81', 'Collect call request'],
  applicationTransport: [0x78, '3.82', 'Application transport'],
  ccnrPossibleIndicator: [0x7a, '3.83', 'CCNR possible indicator'],
  pivotCapability: [0x7b, '3.84', 'Pivot capability'],
  pivotRoutingIndicators: [0x7c, '3.85', 'Pivot routing indicators'],
  calledDirectoryNumber: [0x7d, '3.86', 'Called directory number'],
  originalCalledInNumber: [0x7f, '3.87', 'Original called IN number'],
  callingGeodeticLocation: [0x81, '3.88', 'Calling geodetic location'],
  htrInformation: [0x82, '3.89', 'HTR information'],
  networkRoutingNumber: [0x84, '3.90', 'Network routing number'],
  queryOnReleaseCapability: [0x85, '3.91', 'Query on release capability'],
  pivotStatus: [0x86, '3.92', 'Pivot status'],
  pivotCounter: [0x87, '3.93', 'Pivot counter'],
  pivotRoutingForwardInformation: [0x88, '3.94', 'Pivot routing forward information'],
  pivotRoutingBackwardInformation: [0x89, '3.95', 'Pivot routing backward information'],
  redirectCapability: [0x4e, '3.96', 'Redirect capability'],
  redirectCounter: [0x77, '3.97', 'Redirect counter'],
  redirectStatus: [0x8a, '3.98', 'Redirect status'],
  redirectForwardInformation: [0x8b, '3.99', 'Redirect forward information'],
  redirectBackwardInformation: [0x8c, '3.100', 'Redirect backward information'],
  numberPortabilityForwardInformation: [0x8d, '3.101', 'Number portability forward information'],
  forwardCatIndicators: [0x8e, 'amendment', 'Forward CAT indicators'],
  backwardCatIndicators: [0x8f, 'amendment', 'Backward CAT indicators'],
  automaticRerouting: [0x96, 'amendment', 'Automatic re-routing'],
  iepsCallInformation: [0xa6, 'amendment', 'IEPS call information'],
  vedInformation: [0xa8, 'amendment', 'VED information'],
} as const;

export type ParameterName = keyof typeof PARAMETERS;

/** Parameter codes, by the camel case of their Q.763 names. */
export const Param = codesOf(PARAMETERS);

export interface ParameterInfo<Name extends string = ParameterName> {
  readonly name: Name;
  readonly title: string;
  /** Its clause in Q.763. */
  readonly clause: string;
}

const BY_CODE = new Array<ParameterInfo | undefined>(256).fill(undefined);
for (const name of Object.keys(PARAMETERS) as ParameterName[]) {
  const [code, clause, title] = PARAMETERS[name];
  BY_CODE[code] = { name, title, clause };
}

export function parameterInfo(code: number): ParameterInfo | undefined {
  return BY_CODE[code];
}

/** The name in words, such as "Called party number". */
export function parameterName(code: number, variant?: VariantArgument): string {
  const info = typeof variant === 'object' ? variant.parameterInfo(code) : BY_CODE[code];
  return info?.title ?? `Unknown parameter ${hexOctet(code)}`;
}
