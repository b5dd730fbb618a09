/** What a page that embeds the viewer gets, as `focalfmt`. */

import { FormatError } from "./errors";
import { read } from "./format/read";
import { Refocuser } from "./render/refocuser";

Object.assign(globalThis, { focalfmt: { read, Refocuser, FormatError } });
