/** An exchange of the API in one word: its point code, outside the default network behind that network's name. */
export function exchangeName({
  pointCode,
  signallingNetwork,
}: {
  pointCode: string;
  signallingNetwork?: string | undefined;
}): string {
  return signallingNetwork === undefined ? pointCode : `${signallingNetwork}:${pointCode}`;
}
