import fc from 'fast-check';
import { encodeM3ua } from '../../src/transport/index.js';
import { about, data, FAR, hex, US } from './support.js';

const sample = (messageClass, type, message, fields = {}) => [
  message,
  Object.fromEntries(
    Object.entries({ message_class: messageClass, message_type: type, ...fields }).map(([key, value]) => [
      key,
      String(value),
    ]),
  ),
];
const affected = (pointCode, mask = 0) => ({ affected_point_code_pc: pointCode, affected_point_code_mask: mask });
const label = {
  protocol_data_opc: FAR,
  protocol_data_dpc: US,
  protocol_data_si: 5,
  protocol_data_ni: 0,
  protocol_data_mp: 0,
  protocol_data_sls: 1,
};

/** Every message type and every parameter, each with what Wireshark's fields should show. */
export const SAMPLES = [
  sample(
    0,
    0,
    { type: 'ERR', errorCode: 25, routingContexts: [9], diagnostic: hex('010203') },
    { error_code: 25, routing_context: 9, diagnostic_information: '010203' },
  ),
  sample(0, 1, { type: 'NTFY', status: 0x20002, aspId: 4 }, { status_type: 2, status_info: 2, asp_identifier: 4 }),
  sample(1, 1, data(), label),
  sample(1, 1, data({}, { routingContexts: [1] }), { ...label, routing_context: 1 }),
  sample(1, 1, data({ ni: 2, mp: 1 }, { networkAppearance: 8, routingContexts: [2 ** 32 - 1], correlationId: 77 }), {
    ...label,
    protocol_data_ni: 2,
    protocol_data_mp: 1,
    network_appearance: 8,
    routing_context: 2 ** 32 - 1,
    correlation_identifier: 77,
  }),
  sample(2, 1, about('DUNA', FAR, { info: 'cut' }, 3), { ...affected(FAR, 3), info_string: 'cut' }),
  sample(2, 2, about('DAVA', FAR), affected(FAR)),
  sample(2, 3, about('DAUD', US, { routingContexts: [1, 2] }), { ...affected(US), routing_context: [1, 2] }),
  sample(2, 4, about('SCON', FAR, { concernedDestination: US, congestionLevel: 2 }), {
    ...affected(FAR),
    concerned_dpc: US,
    congestion_level: 2,
  }),
  sample(2, 5, about('DUPU', FAR, { userCause: { cause: 2, user: 5 } }), {
    ...affected(FAR),
    unavailability_cause: 2,
    user_identity: 5,
  }),
  sample(2, 6, about('DRST', FAR), affected(FAR)),
  sample(3, 1, { type: 'ASPUP', aspId: 12 }, { asp_identifier: 12 }),
  sample(3, 2, { type: 'ASPDN' }),
  sample(3, 3, { type: 'BEAT', heartbeatData: hex('aabbcc') }, { heartbeat_data: 'aabbcc' }),
  sample(3, 4, { type: 'ASPUP_ACK' }),
  sample(3, 5, { type: 'ASPDN_ACK' }),
  sample(3, 6, { type: 'BEAT_ACK', heartbeatData: hex('dd') }, { heartbeat_data: 'dd' }),
  sample(4, 1, { type: 'ASPAC', trafficMode: 2, routingContexts: [1] }, { traffic_mode_type: 2, routing_context: 1 }),
  sample(4, 2, { type: 'ASPIA', routingContexts: [1] }, { routing_context: 1 }),
  sample(4, 3, { type: 'ASPAC_ACK', trafficMode: 3 }, { traffic_mode_type: 3 }),
  sample(4, 4, { type: 'ASPIA_ACK' }),
  sample(
    9,
    1,
    {
      type: 'REG_REQ',
      routingKeys: [
        {
          localKeyId: 1,
          trafficMode: 1,
          destinations: [{ pointCode: FAR, mask: 0 }],
          serviceIndicators: [3, 5],
          origins: [{ pointCode: US, mask: 1 }],
        },
        { localKeyId: 2, destinations: [{ pointCode: 304, mask: 2 }] },
      ],
    },
    {
      local_rk_identifier: [1, 2],
      traffic_mode_type: 1,
      dpc_pc: [FAR, 304],
      dpc_mask: [0, 2],
      si: [3, 5],
      opc_list_pc: US,
      opc_list_mask: 1,
    },
  ),
  sample(
    9,
    2,
    { type: 'REG_RSP', registrationResults: [{ localKeyId: 1, registrationStatus: 12, routingContexts: [6] }] },
    { local_rk_identifier: 1, registration_status: 12, routing_context: 6 },
  ),
  sample(9, 3, { type: 'DEREG_REQ', routingContexts: [1] }, { routing_context: 1 }),
  sample(
    9,
    4,
    { type: 'DEREG_RSP', deregistrationResults: [{ routingContexts: [6], deregistrationStatus: 5 }] },
    { routing_context: 6, deregistration_status: 5 },
  ),
];

/** Sound messages, and ones with bytes changed, cut off or added. Most keep a true length, to get past the header. */
export const damaged = fc
  .record({
    base: fc.constantFrom(...SAMPLES.map(([message]) => encodeM3ua(message))),
    changes: fc.array(fc.tuple(fc.nat(200), fc.oneof(fc.nat(16), fc.nat(255))), { maxLength: 3 }),
    cut: fc.oneof(fc.constant(0), fc.constant(0), fc.nat(12)),
    tail: fc.oneof(fc.constant(hex('')), fc.constant(hex('')), fc.uint8Array()),
    trueLength: fc.nat(9),
  })
  .map(({ base, changes, cut, tail, trueLength }) => {
    const bytes = Buffer.concat([base.subarray(0, Math.max(1, base.length - cut)), tail]);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    if (trueLength > 0 && bytes.length >= 8) bytes.writeUInt32BE(bytes.length, 4);
    return bytes;
  });
