// The baseline: it hands each message to the other association as it came, without reading or copying it.
import { listen } from '../../dist/transport/engines.js';

const sides = [];
for (const [side, port] of process.argv.slice(2).map(Number).entries()) {
  await listen({ transport: 'sctp-udp', engine: 'usrsctp', local: { hosts: ['127.0.0.1'], port } }, (association) => {
    sides[side] = association;
    const message = (stream, bytes) => sides[1 - side].send(stream, bytes);
    association.attach({ message, drain() {}, restart() {}, close() {} });
  });
}
console.log('{"msg":"ready"}');
