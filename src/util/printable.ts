/** One line of text that can't steer a terminal, for what comes from the wire or a file. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}
