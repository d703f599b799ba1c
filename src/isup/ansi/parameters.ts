/** The parameters of ANSI ISUP. T1.113 was not at hand: docs/ansi.md says what the tables of this folder rest on. */
import { Param, type ParameterInfo, type ParameterName, parameterInfo } from '../parameters.js';
import { codesOf } from '../tables.js';

const PARAMETERS = {
  genericAddress: [0xc0, 'Generic address'],
  operatorServicesInformation: [0xc2, 'Operator services information'],
  egress: [0xc3, 'Egress service'],
  jurisdiction: [0xc4, 'Jurisdiction information'],
  carrierIdentification: [0xc5, 'Carrier identification'],
  businessGroup: [0xc6, 'Business group'],
  genericName: [0xc7, 'Generic name'],
  notificationIndicator: [0xe1, 'Notification indicator'],
  circuitGroupCharacteristics: [0xe5, 'Circuit group characteristic indicator'],
  circuitValidationResponse: [0xe6, 'Circuit validation response indicator'],
  outgoingTrunkGroupNumber: [0xe7, 'Outgoing trunk group number'],
  circuitIdentificationName: [0xe8, 'Circuit identification name'],
  commonLanguageLocation: [0xe9, 'Common language location identification'],
  originatingLineInformation: [0xea, 'Originating line information'],
  chargeNumber: [0xeb, 'Charge number'],
  serviceCode: [0xec, 'Service code indicator'],
  specialProcessingRequest: [0xed, 'Special processing request'],
  carrierSelection: [0xee, 'Carrier selection information'],
  networkTransport: [0xef, 'Network transport'],
  // Q.763 has these two codes for the same purpose, with other contents.
  ansiTransitNetworkSelection: [0x23, 'Transit network selection'],
  ansiGenericDigits: [0xc1, 'Generic digits'],
} as const;

export type AnsiParameterName = keyof typeof PARAMETERS;
export type AnyParameterName = ParameterName | AnsiParameterName;

/** The codes of the parameters that Q.763 lacks, or gives other contents. */
export const AnsiParam = codesOf(PARAMETERS);

/** Those with the code and the contents of Q.763. */
const SHARED: readonly ParameterName[] = [
  'accessTransport',
  'automaticCongestionLevel',
  'backwardCallIndicators',
  'callReference',
  'calledPartyNumber',
  'callingPartyNumber',
  'callingPartysCategory',
  'causeIndicators',
  'circuitAssignmentMap',
  'circuitGroupSupervisionMessageType',
  'circuitStateIndicator',
  'connectionRequest',
  'continuityIndicators',
  'eventInformation',
  'forwardCallIndicators',
  'hopCounter',
  'informationIndicators',
  'informationRequestIndicators',
  'mlppPrecedence',
  'natureOfConnectionIndicators',
  'networkSpecificFacility',
  'optionalBackwardCallIndicators',
  'originalCalledNumber',
  'rangeAndStatus',
  'redirectingNumber',
  'redirectionInformation',
  'redirectionNumber',
  'remoteOperations',
  'suspendResumeIndicators',
  'transmissionMediumUsed',
  'userServiceInformation',
  'userServiceInformationPrime',
  'userToUserIndicators',
  'userToUserInformation',
];

const BY_CODE = new Array<ParameterInfo<AnyParameterName> | undefined>(256).fill(undefined);
for (const name of SHARED) BY_CODE[Param[name]] = parameterInfo(Param[name]);
for (const name of Object.keys(PARAMETERS) as AnsiParameterName[]) {
  const [code, title] = PARAMETERS[name];
  BY_CODE[code] = { name, title, clause: 'T1.113' };
}

export function ansiParameterInfo(code: number): ParameterInfo<AnyParameterName> | undefined {
  return BY_CODE[code];
}
