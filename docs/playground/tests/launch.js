// Starts the browser that BROWSER names: `chromium`, which is the default, or `firefox`.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

import { chromium, firefox } from "playwright-core";

export const IS_FIREFOX = process.env.BROWSER === "firefox";

export const DOWNLOADS = fs.mkdtempSync(path.join(os.tmpdir(), "playground-"));
process.on("exit", () => fs.rmSync(DOWNLOADS, { recursive: true, force: true }));

// Firefox asks nothing of any other host. The tests name theirs by number.
const QUIET_FIREFOX = {
  "network.dns.disabled": true,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.trr.mode": 5,
  "dom.push.connection.enabled": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
};

function found(command) {
  return execFileSync("sh", ["-c", 'command -v "$0"', command], { encoding: "utf8" }).trim();
}

// An ordinary Firefox is driven by WebDriver BiDi. Playwright 1.66 sends it a command that Firefox 153
// lacks, which is why package.json pins an earlier one.
export function launch() {
  const executablePath = found(IS_FIREFOX ? (process.env.FIREFOX ?? "firefox-esr") : (process.env.CHROMIUM ?? "chromium"));
  const common = { executablePath, downloadsPath: DOWNLOADS };
  return IS_FIREFOX
    ? firefox.launch({ ...common, channel: "moz-firefox", firefoxUserPrefs: QUIET_FIREFOX })
    : chromium.launch({ ...common, args: ["--disable-gpu", "--disable-quic"] });
}
