import {
  CALLS_HEADING,
  CallTotals,
  type CapturedCall,
  callAsJson,
  callAsText,
  callsIn,
  callsPage,
  MAX_PAGE_CALLS,
} from '../../decoder/index.js';
import { checkOutputs, writeOutput } from '../output-files.js';
import { warnAbout, write } from './output.js';
import type { DecodeFlags } from './run.js';

/** Several files are read as one capture, so that a call may go on from one into the next. */
export async function runCalls(
  paths: readonly string[],
  { html, json, framing, variant }: DecodeFlags,
  wanted: (cic: number | undefined) => boolean,
): Promise<void> {
  checkOutputs({ html }, paths);
  const totals = new CallTotals();
  const shown: CapturedCall[] = [];
  const remarks: string[] = [];
  const warn = (path: string | undefined, text: string) => {
    remarks.push(path === undefined ? text : `${path}: ${text}`);
    warnAbout(path)(text);
  };
  const line = (call: CapturedCall) => {
    const first = totals.calls === 0;
    totals.add(call);
    if (call.messages) shown.push(call);
    if (json) return `${first ? '{"calls":[' : ','}\n${JSON.stringify(callAsJson(call))}`;
    return `${first ? `${CALLS_HEADING}\n` : ''}${callAsText(call)}\n`;
  };
  const options = { framing, variant, wanted, keepMessages: html === undefined ? 0 : MAX_PAGE_CALLS };
  for await (const calls of callsIn(paths, options, warn)) await write(calls.map(line).join(''));
  const any = totals.calls > 0;
  await write(
    json ? `${any ? '\n' : '{"calls":['}],"totals":${JSON.stringify(totals)}}\n` : `${any ? '\n' : ''}${totals}\n`,
  );
  if (html !== undefined) writeOutput(html, callsPage(paths.join(', '), shown, totals, remarks));
}
