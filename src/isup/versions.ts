import { type MessageName, Msg, messageInfo } from './messages.js';
import { Param, type ParameterName, parameterInfo } from './parameters.js';

/** 1 is Q.767, the international ISUP of 1991; 2 is Q.763. */
export type IsupVersion = 1 | 2;

const USER_DATA = ['accessTransport', 'userToUserInformation'] as const;

/** The messages of Q.767 annex C, each with the optional parameters that it may carry. */
const VERSION_1: Partial<Record<MessageName, readonly ParameterName[]>> = {
  IAM: [
    'callingPartyNumber',
    'optionalForwardCallIndicators',
    'closedUserGroupInterlockCode',
    'userServiceInformation',
    ...USER_DATA,
  ],
  ACM: ['optionalBackwardCallIndicators', 'causeIndicators', 'userToUserIndicators', ...USER_DATA],
  CPG: ['backwardCallIndicators', 'optionalBackwardCallIndicators', ...USER_DATA],
  ANM: ['backwardCallIndicators', 'connectedNumber', ...USER_DATA],
  CON: ['connectedNumber', 'userToUserIndicators', ...USER_DATA],
  REL: ['automaticCongestionLevel', ...USER_DATA],
  RLC: [],
  SAM: [],
  COT: [],
  CCR: [],
  FOT: [],
  SUS: [],
  RES: [],
  RSC: [],
  GRS: [],
  GRA: [],
  BLO: [],
  BLA: [],
  UBL: [],
  UBA: [],
  CGB: [],
  CGBA: [],
  CGU: [],
  CGUA: [],
};

const VERSION_1_BY_TYPE = new Map<number, ReadonlySet<number>>();
for (const name of Object.keys(VERSION_1) as MessageName[]) {
  const optional = (VERSION_1[name] ?? []).map((parameter) => Param[parameter]);
  VERSION_1_BY_TYPE.set(Msg[name], new Set([...(messageInfo(Msg[name])?.mandatory ?? []), ...optional]));
}
const VERSION_1_PARAMETERS = new Set([...VERSION_1_BY_TYPE.values()].flatMap((codes) => [...codes]));

export function isKnownMessage(type: number, version: IsupVersion = 2): boolean {
  return version === 1 ? VERSION_1_BY_TYPE.has(type) : messageInfo(type) !== undefined;
}

export function isKnownParameter(code: number, version: IsupVersion = 2): boolean {
  return version === 1 ? VERSION_1_PARAMETERS.has(code) : parameterInfo(code) !== undefined;
}

/** Whether Q.767 lets this message carry this parameter, as a mandatory or an optional one. */
export function isAllowedInVersion1(type: number, code: number): boolean {
  return VERSION_1_BY_TYPE.get(type)?.has(code) ?? false;
}
