import { createSocket } from 'node:dgram';
import { once } from 'node:events';

/**
 * Passes UDP packets between one client and a server on loopback, but for those that `lose` picks. The client
 * connects to `remote`.
 */
export async function udpRelay(serverPort: number, lose = (_packet: Buffer, _toServer: boolean) => false) {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const counts = { passed: 0, lost: 0 };
  let clientPort = 0;
  socket.on('message', (packet, { port }) => {
    const toServer = port !== serverPort;
    if (toServer) clientPort = port;
    if (lose(packet, toServer)) {
      counts.lost++;
      socket.emit('lost');
    } else {
      counts.passed++;
      socket.send(packet, toServer ? serverPort : clientPort, '127.0.0.1');
    }
  });
  return {
    remote: { hosts: ['127.0.0.1'], port: socket.address().port },
    counts,
    /** Resolves when the next packet is lost. */
    nextLoss: () => once(socket, 'lost'),
    close: () => new Promise<void>((resolve) => socket.close(resolve)),
  };
}
