import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { build, buildParam, encode, get, Msg, messageInfo, Param, parameterName } from '../../src/isup/index.js';
import { needCommand } from '../support/needs.js';
import { dissectMsus } from '../support/tshark.js';

const LABEL = Buffer.from([0x05, 1, 0x80, 0, 0]);
const dissect = (messages, fields) =>
  dissectMsus(
    messages.map((message) => Buffer.concat([LABEL, encode(message)])),
    fields,
  );

/** tshark's names for the values of a field. */
function namesOf(field) {
  const text = execFileSync('sh', ['-c', 'tshark -G values | grep -F "$1"', 'sh', `\t${field}\t`], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return new Map(
    text
      .trim()
      .split('\n')
      .map((line) => line.split('\t'))
      .map(([, , code, name]) => [Number(code), name])
      .reverse(),
  );
}

test('tshark reads every message type, with its parameters in their places', (context) => {
  needCommand(context, 'tshark');
  const messages = Object.entries(Msg).flatMap(([name, type], index) => {
    const message = build(
      name,
      4095 - index,
      name === 'IAM'
        ? { calledPartyNumber: { digits: '44' } }
        : name === 'SAM'
          ? { subsequentNumber: { digits: '1' } }
          : {},
    );
    if (name === 'PAM') return [{ ...message, body: encode(build('ANM', 0)).subarray(2) }];
    // tshark names SDM, but does not look into it.
    if (!messageInfo(type).optional || name === 'SDM') return [message];
    return [message, { ...message, params: [...message.params, buildParam('hopCounter', 9)] }];
  });
  const read = dissect(messages, [
    'isup.cic',
    'isup.message_type',
    'isup.parameter_type',
    'isup.hop_counter',
    '_ws.col.Info',
  ]);
  const acronyms = { UBA: 'UBLA', USR: 'UUI', IRS: 'IDS', SDM: 'SDN' };
  messages.forEach(({ cic, type, params }, index) => {
    const { name, mandatory } = messageInfo(type);
    const codes = params.map(({ code }) => code).concat(params.length > mandatory.length ? [0] : []);
    expect(read[index], name).toMatchObject({
      'isup.cic': String(cic),
      'isup.message_type': name === 'PAM' ? `${type},${Msg.ANM}` : String(type),
      'isup.parameter_type': codes.join(','),
      'isup.hop_counter': params.length > mandatory.length ? '9' : '',
      '_ws.malformed': '',
    });
    expect(read[index]['_ws.col.Info']).toContain(acronyms[name] ?? name);
  });
});

const digits = fc.stringMatching(/^[0-9]{1,15}$/);
const flag = fc.boolean();
const upTo = (max) => fc.nat(max);
const plan = [upTo(7), 'numbering_plan_indicator'];
const presentation = [upTo(3), 'address_presentation_restricted_indicator'];
const screening = [upTo(3), 'screening_indicator'];
const calledNature = [upTo(127), 'called_party_nature_of_address_indicator'];
const callingNature = [upTo(127), 'calling_party_nature_of_address_indicator'];
const inn = [flag, 'inn_indicator'];
const presented = (field) => ({
  digits: [digits, field],
  natureOfAddress: callingNature,
  numberingPlan: plan,
  presentation,
});

/** Our name of each field, the values to try, and tshark's name. A parameter that is one number has only the last two. */
const FIELDS = {
  natureOfConnectionIndicators: {
    satellites: [upTo(3), 'satellite_indicator'],
    continuityCheck: [upTo(3), 'continuity_check_indicator'],
    echoControl: [flag, 'echo_control_device_indicator'],
  },
  forwardCallIndicators: {
    international: [flag, 'forw_call_natnl_inatnl_call_indicator'],
    endToEndMethod: [upTo(3), 'forw_call_end_to_end_method_indicator'],
    interworking: [flag, 'forw_call_interworking_indicator'],
    endToEndInformation: [flag, 'forw_call_end_to_end_information_indicator'],
    isupAllTheWay: [flag, 'forw_call_isdn_user_part_indicator'],
    isupPreference: [upTo(3), 'forw_call_preferences_indicator'],
    isdnAccess: [flag, 'forw_call_isdn_access_indicator'],
    sccpMethod: [upTo(3), 'forw_call_sccp_method_indicator'],
  },
  backwardCallIndicators: {
    charge: [upTo(3), 'charge_indicator'],
    calledStatus: [upTo(3), 'called_partys_status_indicator'],
    calledCategory: [upTo(3), 'called_partys_category_indicator'],
    endToEndMethod: [upTo(3), 'backw_call_end_to_end_method_indicator'],
    interworking: [flag, 'backw_call_interworking_indicator'],
    endToEndInformation: [flag, 'backw_call_end_to_end_information_indicator'],
    isupAllTheWay: [flag, 'backw_call_isdn_user_part_indicator'],
    holding: [flag, 'backw_call_holding_indicator'],
    isdnAccess: [flag, 'backw_call_isdn_access_indicator'],
    echoControl: [flag, 'backw_call_echo_control_device_indicator'],
    sccpMethod: [upTo(3), 'backw_call_sccp_method_indicator'],
  },
  optionalForwardCallIndicators: {
    closedUserGroup: [upTo(3), 'clg_call_ind'],
    segmentation: [flag, 'simple_segmentation_ind'],
    connectedLineIdentityRequest: [flag, 'connected_line_identity_request_ind'],
  },
  optionalBackwardCallIndicators: {
    inBandInformation: [flag, 'inband_information_ind'],
    diversionMayOccur: [flag, 'call_diversion_may_occur_ind'],
    segmentation: [flag, 'simple_segmentation_ind'],
    mlppUser: [flag, 'mlpp_user'],
  },
  calledPartyNumber: {
    digits: [digits, 'called'],
    natureOfAddress: calledNature,
    innNotAllowed: inn,
    numberingPlan: plan,
  },
  redirectionNumber: {
    digits: [digits, 'redirection_number'],
    natureOfAddress: calledNature,
    innNotAllowed: inn,
    numberingPlan: plan,
  },
  subsequentNumber: { digits: [digits, 'subsequent_number'] },
  callingPartyNumber: { ...presented('calling'), incomplete: [flag, 'ni_indicator'], screening },
  connectedNumber: { ...presented('connected_number'), screening },
  locationNumber: { ...presented('location_number'), innNotAllowed: inn, screening },
  originalCalledNumber: presented('original_called_number'),
  redirectingNumber: presented('redirecting'),
  calledInNumber: presented('called_in_number'),
  callTransferNumber: { ...presented('call_transfer_number'), screening: [upTo(3), 'screening_indicator_enhanced'] },
  genericNumber: {
    ...presented('generic_number'),
    qualifier: [upTo(255), 'number_qualifier_indicator'],
    incomplete: [flag, 'ni_indicator'],
    screening: [upTo(3), 'screening_indicator_enhanced'],
  },
  transitNetworkSelection: {
    digits: [digits, 'transit_network_selection'],
    networkType: [upTo(7), 'type_of_network_identification'],
    identificationPlan: [upTo(15), 'network_identification_plan'],
  },
  causeIndicators: { cause: [upTo(127), 'cause_indicator'], location: [upTo(15), 'q931.cause_location'] },
  eventInformation: { event: [upTo(127), 'event_ind'], presentationRestricted: [flag, 'event_presentation_restr_ind'] },
  continuityIndicators: { successful: [flag, 'continuity_indicator'] },
  suspendResumeIndicators: { networkInitiated: [flag, 'suspend_resume_indicator'] },
  redirectionInformation: {
    redirecting: [upTo(7), 'redirecting_ind'],
    originalReason: [upTo(15), 'original_redirection_reason'],
    counter: [upTo(7), 'redirection_counter'],
    reason: [upTo(15), 'redirection_reason'],
  },
  informationRequestIndicators: {
    callingAddress: [flag, 'calling_party_address_request_indicator'],
    holding: [flag, 'info_req_holding_indicator'],
    callingCategory: [flag, 'calling_partys_category_request_indicator'],
    chargeInformation: [flag, 'charge_information_request_indicator'],
    maliciousCallIdentification: [flag, 'malicious_call_ident_request_indicator'],
  },
  informationIndicators: {
    callingAddress: [upTo(3), 'calling_party_address_response_indicator'],
    holdProvided: [flag, 'hold_provided_indicator'],
    callingCategory: [flag, 'calling_partys_category_response_indicator'],
    chargeInformation: [flag, 'charge_information_response_indicator'],
    unsolicited: [flag, 'solicited_indicator'],
  },
  echoControlInformation: {
    outgoing: [upTo(3), 'OECD_inf_ind_vals'],
    incoming: [upTo(3), 'IECD_inf_ind_vals'],
    outgoingRequest: [upTo(3), 'OECD_req_ind_vals'],
    incomingRequest: [upTo(3), 'IECD_req_ind_vals'],
  },
  userToUserIndicators: {
    response: [fc.constant(true), 'UUI_type'],
    service1: [upTo(3), 'UUI_res_service1'],
    service2: [upTo(3), 'UUI_res_service2'],
    service3: [upTo(3), 'UUI_res_service3'],
    discardedByNetwork: [flag, 'UUI_network_discard_ind'],
  },
  messageCompatibilityInformation: {
    endNodeInterpretation: [flag, 'transit_at_intermediate_exchange_ind'],
    releaseCall: [flag, 'Release_call_ind'],
    sendNotification: [flag, 'Send_notification_ind'],
    discardMessage: [flag, 'Discard_message_ind_value'],
    discardIfPassOnNotPossible: [flag, 'Pass_on_not_possible_val'],
    broadbandInterworking: [upTo(3), 'broadband_narrowband_interworking_ind2'],
  },
  parameterCompatibilityInformation: {
    parameter: [upTo(255), 'upgraded_parameter'],
    endNodeInterpretation: [flag, 'transit_at_intermediate_exchange_ind'],
    releaseCall: [flag, 'Release_call_ind'],
    sendNotification: [flag, 'Send_notification_ind'],
    discardMessage: [flag, 'Discard_message_ind_value'],
    discardParameter: [flag, 'Discard_parameter_ind'],
    passOnNotPossible: [upTo(3), 'Pass_on_not_possible_ind'],
    broadbandInterworking: [upTo(3), 'broadband_narrowband_interworking_ind'],
  },
  circuitStateIndicator: {
    maintenanceBlocking: [upTo(3), 'mtc_blocking_state'],
    callState: [fc.integer({ min: 1, max: 3 }), 'call_processing_state'],
    hardwareBlocking: [upTo(3), 'hw_blocking_state'],
  },
  userServiceInformation: {
    transferCapability: [upTo(31), 'q931.information_transfer_capability'],
    transferRate: [fc.constantFrom(16, 17, 19, 21, 23), 'q931.information_transfer_rate'],
    layer1Protocol: [upTo(9), 'q931.uil1'],
  },
  closedUserGroupInterlockCode: { code: [upTo(65535), 'binary_code'] },
  accessDeliveryInformation: { noSetupGenerated: [flag, 'access_delivery_ind'] },
  networkManagementControls: { temporaryAlternativeRouting: [flag, 'temporary_alternative_routing_ind'] },
  callDiversionTreatmentIndicators: { diversion: [upTo(3), 'call_to_be_diverted_ind'] },
  callOfferingTreatmentIndicators: { offering: [upTo(3), 'call_to_be_offered_ind'] },
  conferenceTreatmentIndicators: { acceptance: [upTo(3), 'conference_acceptance_ind'] },
  ccss: { ccssCall: [flag, 'ccss_call_indicator'] },
  collectCallRequest: { requested: [flag, 'collect_call_request_indicator'] },
  callingPartysCategory: [upTo(255), 'calling_partys_category'],
  transmissionMediumRequirement: [upTo(255), 'transmission_medium_requirement'],
  transmissionMediumRequirementPrime: [upTo(255), 'transmission_medium_requirement_prime'],
  transmissionMediumUsed: [upTo(255), 'transmission_medium_requirement_prime'],
  circuitGroupSupervisionMessageType: [upTo(3), 'cgs_message_type'],
  automaticCongestionLevel: [upTo(2), 'automatic_congestion_level'],
  hopCounter: [upTo(31), 'hop_counter'],
  propagationDelayCounter: [upTo(65535), 'propagation_delay_counter'],
  callHistoryInformation: [upTo(65535), 'call_history_info'],
  genericNotificationIndicator: [upTo(127), 'notification_indicator'],
  callTransferReference: [upTo(255), 'call_transfer_identity'],
};
const LISTS = ['parameterCompatibilityInformation', 'circuitStateIndicator'];

test('tshark reads the field values that we wrote, and so do we', (context) => {
  needCommand(context, 'tshark');
  const cases = Object.entries(FIELDS).flatMap(([name, table]) => {
    const fields = Object.entries(Array.isArray(table) ? { value: table } : table);
    const arbitrary = fc.record(Object.fromEntries(fields.map(([field, [values]]) => [field, values])), {
      noNullPrototype: true,
    });
    return fc.sample(fc.noBias(arbitrary), { seed: 763, numRuns: 12 }).map((values) => {
      const input = Array.isArray(table) ? values.value : LISTS.includes(name) ? [values] : values;
      const expected = fields.map(([field, [, theirs]]) => [
        theirs.includes('.') ? theirs : `isup.${theirs}`,
        values[field],
      ]);
      return { name, input, expected, message: build('FAC', 1, { [name]: input }) };
    });
  });
  const read = dissect(
    cases.map(({ message }) => message),
    cases.flatMap(({ expected }) => expected.map(([field]) => field)),
  );
  cases.forEach(({ name, input, expected, message }, index) => {
    expect.soft({ value: get(message, name) }, name).toMatchObject({ value: input });
    expect.soft(read[index]['_ws.malformed'], name).toBe('');
    for (const [field, value] of expected) {
      // tshark shows some fields twice.
      const text = [...new Set(read[index][field].split(','))].join();
      const theirs = typeof value === 'string' || text === '' ? text : Number({ True: 1, False: 0 }[text] ?? text);
      expect.soft(theirs, `${name} ${field}`).toBe(typeof value === 'string' ? value : Number(value));
    }
  });
});

test('tshark reads a range, and status bits from the low end', (context) => {
  needCommand(context, 'tshark');
  const message = build('CGB', 1, { rangeAndStatus: { status: [true, false, true, true, false] } });
  const [read] = dissect([message], ['isup.range_indicator', 'isup.bitbucket']);
  // tshark shows the number of circuits, which is the range plus one.
  expect(read).toMatchObject({ 'isup.range_indicator': '5', 'isup.bitbucket': String(0b01101) });
});

test('parameter codes have the names that tshark gives them', (context) => {
  needCommand(context, 'tshark');
  const theirs = namesOf('isup.parameter_type');
  const plain = (name) => name.toLowerCase().replace(/ \(.*\)/, '');
  // tshark lacks those of 1999 from 0x7a on, and has its own words for 0x10 and 0x29.
  const compared = Object.values(Param).filter(
    (code) => (code < 0x7a || code > 0x8d) && ![0x10, 0x29, Param.genericReference].includes(code),
  );
  expect(compared.map((code) => plain(parameterName(code)))).toEqual(
    compared.map((code) => plain(theirs.get(code) ?? '')),
  );
});
