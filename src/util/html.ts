/** Self-contained HTML reports. Whatever is put into an `html` template stays text, unless it is `Html` itself. */

export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === false || content === null || content === undefined) return '';
  return typeof content === 'object' ? content.map(render).join('') : escapeHtml(String(content));
}

export function html(strings: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(strings.map((markup, index) => markup + render(contents[index])).join(''));
}

/** `align` has a letter for each column: l for left, r for right. Columns beyond it are left. */
export function htmlTable(head: readonly Content[], rows: readonly (readonly Content[])[], align = ''): Html {
  const side = (column: number) => (align[column] === 'r' ? 'right' : 'left');
  const headings = head.map((cell, column) => html`<th class="${side(column)}">${cell}</th>`);
  const body = rows.map(
    (row) => html`<tr>${row.map((cell, column) => html`<td class="${side(column)}">${cell}</td>`)}</tr>`,
  );
  return html`<div class="scroll"><table>${head.length > 0 && html`<thead><tr>${headings}</tr></thead>`}<tbody>${body}</tbody></table></div>`;
}

/** A row of headline figures. */
export function tiles(figures: readonly (readonly [label: string, value: Content])[]): Html {
  return html`<dl class="tiles">${figures.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --line: #d9dee5; --paper: #fff; --panel: #f4f6f9;
  --good: #17753a; --bad: #b3261e; --warn: #8a5a00 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --soft: #9aa5b4; --line: #37404c; --paper: #161a20;
  --panel: #20262e; --good: #5fcf86; --bad: #ff8a80; --warn: #f0b84a } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 68rem;
  margin: 0 auto; padding: 1.5rem 1rem 3rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin: 0 } h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
.soft, dt, th { color: var(--soft) } .good { color: var(--good) } .bad { color: var(--bad) } .warn { color: var(--warn) }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .75rem; margin: 1.25rem 0 }
.tiles div { background: var(--panel); border-radius: 6px; padding: .6rem .9rem }
dt { font-size: .85rem } dd { margin: 0; font-size: 1.4rem; font-weight: 600 }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 0 2rem }
.scroll { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .6rem; border-bottom: 1px solid var(--line) } th { font-weight: 500 }
.left { text-align: left } .right { text-align: right }
figure { margin: 0 } figure svg { width: 100%; max-width: 44rem; height: auto; display: block }
figure text { fill: var(--soft); font-size: 12px } figure .grid { stroke: var(--line) }
figcaption { display: flex; flex-wrap: wrap; gap: 0 1rem; font-size: .85rem }
figcaption i { display: inline-block; width: .7em; height: .7em; border-radius: 2px; margin-right: .35em }`;

/** A whole page, which loads nothing and runs no script. Its classes: soft, good, warn, bad and columns. */
export function htmlPage(title: string, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
<h1>${title}</h1>
${body}
</html>
`.markup;
}
