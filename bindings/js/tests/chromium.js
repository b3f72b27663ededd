// One headless Chromium for all tests that need a browser. `CHROMIUM` names the program.

import { after } from "node:test";

import { chromium } from "playwright-core";

export const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());
