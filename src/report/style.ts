/** Of the report, and the base of the workbench's. */
export const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #f5f6f8; max-width: 1240px; margin: 0 auto; padding: 24px 16px }
h1 { font-size: 24px; margin: 0; overflow-wrap: anywhere }
p { margin: 2px 0 }
.quiet { color: #52606d; font-size: 13px; font-weight: 400 }
.tables { display: flex; flex-wrap: wrap; gap: 14px; align-items: flex-start; margin: 16px 0 }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 480px), 1fr)); gap: 14px; margin: 16px 0 }
.wide { grid-column: 1 / -1 }
.views { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 360px), 1fr)); gap: 8px }
.card { background: #fff; border: 1px solid #d9dde2; border-radius: 6px; padding: 10px 14px; margin: 0; max-width: 100%; box-sizing: border-box; overflow-x: auto }
.warning { background: #fff7e6; border-left: 4px solid #e69f00; padding: 6px 12px; margin: 8px 0; overflow-wrap: anywhere }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 2px 0 2px 20px; text-align: right }
th { border-bottom: 1px solid #d9dde2 }
th:first-child, td:first-child { padding-left: 0; text-align: left }
figcaption, summary { font-weight: 600; margin-bottom: 4px }
svg { display: block; width: 100% }
label, .player { display: flex; gap: 10px; align-items: center }
.player label, label input { flex: 1; min-width: 0 }
button { font: inherit; min-width: 4.5em }
output { min-width: 6em }
`;
