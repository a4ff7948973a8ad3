#!/usr/bin/env node
import "../dist/evo-engine.js";
