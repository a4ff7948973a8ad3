#!/usr/bin/env node
import "../dist/evo.js";
