// Starts the browser that BROWSER names: `chromium`, which is the default, or `firefox`.

import { execFileSync } from "node:child_process";

import { chromium, firefox } from "playwright-core";

export const IS_FIREFOX = process.env.BROWSER === "firefox";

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
  return IS_FIREFOX
    ? firefox.launch({ channel: "moz-firefox", executablePath: found(process.env.FIREFOX ?? "firefox-esr"), firefoxUserPrefs: QUIET_FIREFOX })
    : chromium.launch({ executablePath: found(process.env.CHROMIUM ?? "chromium"), args: ["--disable-gpu", "--disable-quic"] });
}
