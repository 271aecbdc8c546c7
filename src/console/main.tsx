import { render } from "preact";
import { App } from "./app.js";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/trade.css";
import "./styles/picture.css";
import "./styles/reports.css";
import "./styles/fix.css";

const root = document.getElementById("console");
if (root) render(<App />, root);
