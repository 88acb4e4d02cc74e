export const STYLE = `
:root { color-scheme: light dark; --page: #f3f6f6; --card: #fff; --ink: #16282b; --muted: #566a6d; --line: #dde5e5;
  --accent: #0b7569; --on-accent: #fff; --bar: #14a08f; --good: #17703c; --warn: #8a5a00; --bad: #b3261e }
@media (prefers-color-scheme: dark) {
  :root { --page: #0e1718; --card: #172426; --ink: #e4eeee; --muted: #98adaf; --line: #2a3b3d;
    --accent: #4fd0bf; --on-accent: #0e1718; --good: #6fd696; --warn: #f0c05a; --bad: #ff948c }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 system-ui, sans-serif;
  font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
main, footer, .masthead, header nav { max-width: 68rem; margin: 0 auto; padding: 0 1.25rem }
a { color: var(--accent); text-decoration: none }
main a:hover { text-decoration: underline }
:focus-visible { outline: 2px solid var(--bar); outline-offset: 2px }
h1 { font-size: 1.6rem; margin: 1.75rem 0 1rem }
h2 { font-size: 1.1rem; margin: 0 }
h3 { font-size: 1rem; margin: 1.5rem 0 .25rem }
small { display: block; color: var(--muted); font-size: .8rem; font-weight: 400 }
code { font-size: .8rem; white-space: pre-wrap }
footer { padding-block: 2rem; color: var(--muted); font-size: .8rem }

header { background: #10302f }
header a, header small { color: #b9d4d1 }
header a:hover, header .brand { color: #fff }
.masthead { display: flex; align-items: center; justify-content: space-between; gap: 1rem; padding-block: 1rem .75rem }
.brand { display: flex; align-items: center; gap: .75rem; font-weight: 600; line-height: 1.25 }
.brand svg { flex: none; width: 2.5rem }
.language { flex: none; padding: .5rem 0; font-size: .9rem }
header nav { display: flex; flex-wrap: wrap; column-gap: 1.75rem }
header nav a { padding: .6rem 0; border-bottom: 3px solid transparent }
header nav [aria-current] { color: #fff; border-color: #3fd1bd }

.card { min-width: 0; margin: 0 0 1rem; padding: 1.25rem; background: var(--card); border: 1px solid var(--line);
  border-radius: 12px }
.pair, .tiles { display: grid; column-gap: 1rem }
.pair { grid-template-columns: 1fr 2fr }
.tiles { grid-template-columns: 1fr 1fr }
.muted { margin: 0 0 .75rem; color: var(--muted); font-size: .9rem }
main > .muted a { text-decoration: underline }
.legend { margin: .5rem 0 0; font-size: .8rem }
.figure { margin: 0; font-size: 1.75rem; font-weight: 600; line-height: 1.3 }
.empty { margin: .75rem 0; padding: 1.25rem; border: 1px dashed var(--line); border-radius: 8px; color: var(--muted);
  text-align: center }
.alert { padding: .75rem 1rem; border-left: 4px solid; border-radius: 4px; background: var(--card); color: var(--bad) }
.badge { padding: .1rem .55rem; border-radius: 1rem; background: color-mix(in srgb, currentColor 12%, transparent);
  color: var(--muted); font-size: .8rem; font-weight: 600; white-space: nowrap }
.good { color: var(--good) } .warn { color: var(--warn) } .bad { color: var(--bad) }

dl { margin: .5rem 0; font-size: .95rem }
dl > div { display: flex; justify-content: space-between; gap: 1.5rem; padding: .35rem 0; border-top: 1px solid var(--line) }
dt { flex: none; color: var(--muted) }
dd { margin: 0; text-align: right }
main > .card dl > div { justify-content: start }
main > .card dt { width: 10rem }
main > .card dd { text-align: left }
table { width: 100%; border-collapse: collapse; font-size: .95rem }
th { color: var(--muted); font-size: .8rem; font-weight: 600; text-align: left; white-space: nowrap }
th, td { padding: .5rem 1.25rem .5rem 0; vertical-align: top }
td { border-top: 1px solid var(--line) }
.figures tr > :last-child { padding-right: 0; text-align: right; white-space: nowrap }
.stacked td:not(:last-child) { width: 1%; white-space: nowrap }
summary { margin-top: .75rem; padding: .5rem 0; font-weight: 600; cursor: pointer }
td summary { margin: 0; padding: .2rem 0; color: var(--accent); font-size: .8rem; font-weight: 400 }

.controls { display: flex; flex-wrap: wrap; align-items: end; gap: .75rem }
.spread { align-items: start; justify-content: space-between }
main > .controls { margin-block: 1rem }
.choices { display: flex; flex-wrap: wrap; gap: .4rem }
.choices a { padding: .45rem .9rem; border: 1px solid var(--line); border-radius: 2rem; background: var(--card);
  color: var(--ink); font-size: .9rem }
.choices [aria-current], button { border-color: var(--accent); background: var(--accent); color: var(--on-accent) }
label { display: grid; color: var(--muted); font-size: .8rem }
input, select, button { min-height: 2.6rem; max-width: 100%; padding: 0 .6rem; border-radius: 8px; font: 1rem system-ui, sans-serif }
input, select { border: 1px solid var(--line); background: var(--card); color: var(--ink) }
button { padding-inline: 1.1rem; border: 0; cursor: pointer }
button:disabled { opacity: .45; cursor: default }

.chart { padding: 1rem .5rem 2.25rem 2.75rem }
.chart svg { display: block; width: 100%; height: 18rem; overflow: visible }
.pair .chart svg { height: 13rem }
.chart line { stroke: var(--line) }
.chart text { fill: var(--muted); font-size: 12px; text-anchor: middle }
.chart .scale { text-anchor: end }
.bar { fill: var(--bar) } .bar:hover { fill: var(--ink) } .partial { opacity: .45 }

@media (max-width: 46rem) {
  main, footer, .masthead, header nav { padding-inline: .85rem }
  header nav { column-gap: 1.1rem; font-size: .95rem }
  .card { padding: 1rem }
  .pair, .tiles { grid-template-columns: minmax(0, 1fr) }
  .chart svg { height: 13rem }
  main > .card dl > div { gap: .5rem }
  main > .card dt { width: 7.5rem }
  .stacked thead { display: none }
  .stacked tr { display: flex; flex-wrap: wrap; justify-content: space-between; padding: .6rem 0; border-top: 1px solid var(--line) }
  .stacked:first-child tr:first-child { padding-top: 0; border: 0 }
  .stacked td, .stacked td:not(:last-child) { width: auto; padding: 0; border: 0; white-space: normal }
  .stacked td:first-child { color: var(--muted) }
  .stacked td:last-child { width: 100% }
}
`;
