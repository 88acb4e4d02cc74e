export const STYLE = `
:root { color-scheme: light dark; --ink: light-dark(#1c2127, #e4e7eb); --faint: light-dark(#5b6570, #a0aab5);
  --line: light-dark(#d9dee3, #39414a); --shade: light-dark(#f4f6f8, #20262c);
  --pass: light-dark(#17683a, #6fd49a); --fail: light-dark(#b3201a, #ff8f88); --open: light-dark(#7a5a00, #e6c35c); }
body { max-width: 74rem; margin: 0 auto; padding: 1.5rem; font: 15px/1.45 system-ui, sans-serif; color: var(--ink); overflow-wrap: break-word; }
h1 { margin-bottom: .25rem; } h2 { margin-top: 2.5rem; } h3 { margin: 0; }
a { color: inherit; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .4rem .6rem .4rem 0; border-top: 1px solid var(--line); text-align: left; vertical-align: top; }
thead th, small, dt, footer { color: var(--faint); font-weight: 400; }
thead th { border: 0; } small { display: block; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.2rem; } dd { margin: 0; }
code, pre { font: 12.5px/1.4 ui-monospace, monospace; }
pre { margin: .2rem 0 .6rem; padding: .6rem; background: var(--shade); white-space: pre-wrap; overflow-wrap: anywhere; }
summary { color: var(--faint); cursor: pointer; }
.verdict { font-size: 1.2rem; font-weight: 600; }
.pass { color: var(--pass); } .fail { color: var(--fail); } .not-testable, .partial { color: var(--open); } .absent { color: var(--faint); }
.chip { display: inline-block; margin: 0 .2rem .25rem 0; padding: 0 .45rem; border: 1px solid; border-radius: .3rem; font-size: 13px; text-decoration: none; white-space: nowrap; }
.chip.fail { font-weight: 700; }
.trace th[scope=row] { width: 34%; }
section { margin: 1.2rem 0; padding: 1rem 1.2rem; border: 1px solid var(--line); border-radius: .4rem; }
section:target, tr:target { outline: 2px solid var(--faint); }
.steps { table-layout: fixed; } .steps thead th:first-child { width: 7rem; }
.steps .element th { padding-top: .8rem; font-size: 13px; }
.steps .exhibits td { padding-top: 0; border: 0; }
.missed { background: color-mix(in srgb, var(--fail) 10%, transparent); }
footer { margin-top: 2rem; }
@media (max-width: 40rem) { body, section { padding: .6rem; } .steps { font-size: 12px; } .steps thead th:first-child { width: 5rem; } }
`;
