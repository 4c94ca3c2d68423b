// These share one browser, which is slow to start.

import "./drafts.js";
import "./looks.js";
import "./prompt.js";
import "./stepper.js";
