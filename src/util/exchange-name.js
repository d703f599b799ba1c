/** An exchange of the API in one word: its point code, outside the default network behind that network's name. */
export function exchangeName({ pointCode, signallingNetwork }) {
  return signallingNetwork === undefined ? pointCode : `${signallingNetwork}:${pointCode}`;
}
