import type { Report, ReportFormat } from "../../contract/certification.js";
import { htmlReport } from "./html.js";
import { junitReport } from "./junit.js";

interface Format {
  readonly extension: string;
  readonly contentType: string;
  readonly render: (report: Report) => string;
}

export const FORMATS: Record<ReportFormat, Format> = {
  json: {
    extension: ".json",
    contentType: "application/json",
    render: (report) => `${JSON.stringify(report, null, 2)}\n`,
  },
  junit: { extension: ".xml", contentType: "application/xml", render: junitReport },
  html: { extension: ".html", contentType: "text/html", render: htmlReport },
};
