import { Markup } from "./markup.js";

export const STYLE = new Markup(`
:root { --ink: #1b2330; --soft: #566173; --rule: #d5dae2; --pass: #17683a; --fail: #b3261e; --open: #855a00; --blue: #1f5aa6 }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { font: 14px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: var(--ink); background: #fff;
  max-width: 860px; margin: 0 auto; padding: 32px 20px; font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
h1 { font-size: 23px; margin: 0 0 14px }
h2 { font-size: 16px; margin: 28px 0 8px; padding-bottom: 4px; border-bottom: 1.5px solid var(--ink) }
h3 { font-size: 14px; margin: 18px 0 4px }
h2, h3 { break-after: avoid }
p { margin: 6px 0 }
small, figcaption, footer, dt, th { color: var(--soft); font-size: 12px; font-weight: 400 }
.pass { color: var(--pass) } .fail { color: var(--fail) } .inconclusive, .skipped, .advisory { color: var(--open) }
.verdict { display: flex; gap: 18px; align-items: center; border: 2px solid; border-radius: 4px; padding: 10px 16px }
.verdict strong { font-size: 24px; text-transform: uppercase; letter-spacing: .04em; white-space: nowrap }
.verdict > div { color: var(--ink); min-width: 0 } .verdict p { margin: 0 0 4px; font-weight: 600 }
.verdict em { display: block; font-size: 13px; font-style: normal; color: var(--open) }
code { font: 12px ui-monospace, Menlo, Consolas, monospace }
.gaps ul { margin: 0; padding-left: 18px; font-size: 13px } .gaps b { font-weight: 600 } .gaps h2 { margin-top: 16px }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 8px 16px; margin: 14px 0 }
dl.figures { grid-template-columns: repeat(auto-fit, minmax(96px, 1fr)) }
dl.named { display: block; margin: 0 } .named div { display: flex; gap: 8px; align-items: baseline }
.named dt { flex: 0 0 64px } .named dd { font-weight: 400 }
dl.headline { grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)) } .headline dd { font-size: 22px }
.headline small { display: block }
dd { margin: 0; font-weight: 600; font-size: 13px } .figures dd { font-size: 16px; white-space: nowrap }
table { width: 100%; border-collapse: collapse }
th, td { text-align: left; vertical-align: top; padding: 5px 12px 5px 0; border-bottom: 1px solid var(--rule) }
th, .key, .short, .number { white-space: nowrap } .key { font-weight: 600 } .number { text-align: right }
tr, figure, dl, section { break-inside: avoid }
figure { margin: 10px 0 }
figure.case { border: 1px solid var(--rule); border-radius: 4px; padding: 8px 12px }
.case table td { border: 0; padding: 0 10px 0 0; font-size: 12px } .case .number { width: 1% }
.case table td.fix { font: 10.5px/1.45 ui-monospace, monospace; color: var(--soft); padding-block: 2px; overflow-wrap: anywhere }
svg { display: block; width: 100%; height: auto; font-size: 11px } svg text { fill: var(--soft) }
svg path { fill: none } .grid { stroke: #e8ebf0 } .axis { stroke: var(--soft) } .zone { fill: #f2b544; opacity: .22 }
.limit { stroke: var(--fail); stroke-dasharray: 5 3 } .edge { stroke: var(--open) }
.mark { fill: var(--blue) } .ungraded { fill: #fff; stroke: var(--soft) } .late { stroke: var(--fail); stroke-width: 1.4 }
.own { color: var(--blue) } .own path { stroke-width: 2 } .reference { color: var(--soft) } .reference path { stroke-dasharray: 4 3 }
.own path, .reference path { stroke: currentColor } .own text { fill: var(--blue); font-weight: 600 }
.timeline g.market { color: var(--fail) }
.timeline g { color: var(--soft) } .timeline g.request { color: var(--blue) } .timeline g.fault { color: var(--open) }
.timeline g path { stroke: currentColor } .timeline g circle { fill: #fff; stroke: currentColor }
.timeline g text { fill: currentColor } .timeline g.request circle { fill: currentColor } .timeline g.request text { fill: #fff }
footer { margin-top: 28px; border-top: 1px solid var(--rule); padding-top: 8px; break-inside: avoid }
@page { margin: 16mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 9px sans-serif } }
@media print { body { padding: 0; max-width: none; font-size: 12px } .figures dd { font-size: 14px } h2, footer { margin-top: 16px } }
`);
