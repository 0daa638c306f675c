import { badArgument } from '@servicecut/errors';
import { deflateSync, strFromU8, strToU8 } from 'fflate';
import { printable } from '../text.js';
import { STYLE } from './style.js';

interface Page {
  readonly title: string;
  readonly verdict: string;
  readonly json: string;
  readonly script: { readonly source: string; readonly sha256: string; readonly notices: string };
}

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Base64 has no character that means anything to HTML, so no name in the data can end its element. */
function packed(json: string): string {
  return btoa(strFromU8(deflateSync(strToU8(json), { level: 3 }), true));
}

/** The HTML around a script and its data. The verdict is plain markup, so it shows even where scripts are off. */
export function pageOf({ title, verdict, json, script }: Page): string {
  for (const [name, text] of Object.entries({ title, verdict }))
    if (typeof text !== 'string') throw badArgument(name, 'text', text);
  const policy = `default-src 'none'; script-src 'sha256-${script.sha256}'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(printable(title))}</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${escaped(printable(verdict))}</h1><p class="muted">${escaped(printable(title))}</p></header>
<main><noscript>The pictures and tables need JavaScript.</noscript></main>
<footer><details><summary>Licences of the libraries in this page</summary><pre>${escaped(script.notices)}</pre></details></footer>
<script type="text/plain" id="data">${packed(json)}</script>
<script>${script.source}</script>
</body>
</html>
`;
}
