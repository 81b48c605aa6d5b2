export const PAGE_STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f6f7f9, #14171c); --card: light-dark(#fff, #1e232b); --line: light-dark(#dde1e7, #323a46);
  --text: light-dark(#1b2028, #e6e9ee); --dim: light-dark(#5a6472, #9aa5b4); --accent: light-dark(#2563c9, #6ea4f7);
  --ok: light-dark(#cfe9d6, #234a31); --fixable: light-dark(#cfe0fb, #24446f);
  --review: light-dark(#fbdf9b, #755410); --broken: light-dark(#f6b1ac, #8c2b26);
}
* { box-sizing: border-box; }
body { margin: 0 auto; padding: 20px 16px; max-width: 1200px; font: 14px/1.45 system-ui, sans-serif; background: var(--page); color: var(--text); }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 24px 0 8px; font-size: 18px; }
h3 { margin: 0 0 6px; font-size: 14px; }
p { margin: 2px 0; }
p, h3, code, .path { overflow-wrap: anywhere; }
.dim { color: var(--dim); }
.cards { display: grid; gap: 10px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 340px), 1fr)); margin-top: 10px; }
.card, .scroll { background: var(--card); border: 1px solid var(--line); border-radius: 8px; min-width: 0; }
.card { padding: 10px 12px; }
.bar { display: grid; grid-template-columns: 44% 1fr 5em; gap: 8px; align-items: center; }
.bar :first-child { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.bar :last-child, .number { text-align: right; font-variant-numeric: tabular-nums; }
.bar i { display: block; height: 10px; min-width: 2px; border-radius: 3px; background: var(--accent); }
code { display: block; margin-top: 4px; padding: 4px 6px; border-radius: 4px; background: var(--page); font-size: 12px; user-select: all; }
.tag, .cell { display: inline-block; border: 0; border-radius: 4px; font: inherit; color: inherit; }
.tag { margin: 0 4px 2px 0; padding: 0 6px; }
.cell { min-width: 24px; height: 24px; padding: 0 2px; font-size: 11px; cursor: pointer; }
.season { display: grid; grid-template-columns: 2.8em 1fr; align-items: baseline; margin-bottom: 3px; }
.season div { display: flex; flex-wrap: wrap; gap: 2px; }
.ok { background: var(--ok); } .fixable { background: var(--fixable); }
.review { background: var(--review); } .broken { background: var(--broken); font-weight: bold; }
.missing { background: none; outline: 1.5px dashed light-dark(#c2342b, #f08a83); outline-offset: -2px; }
.filters { position: sticky; top: 0; display: flex; flex-wrap: wrap; gap: 8px; margin-top: 16px; padding: 8px 0; background: var(--page); }
input, select, .more { max-width: 100%; padding: 6px 10px; border: 1px solid var(--line); border-radius: 6px; font: inherit; color: inherit; background: var(--card); }
input { flex: 1 1 200px; }
.more { margin-top: 8px; cursor: pointer; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 13px; }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
td.number, th { white-space: nowrap; }
th button { padding: 0; border: 0; background: none; font: inherit; color: inherit; cursor: pointer; }
[aria-sort=ascending] button::after { content: " ▲"; } [aria-sort=descending] button::after { content: " ▼"; }
.path, td:last-child { min-width: 240px; }
`;
