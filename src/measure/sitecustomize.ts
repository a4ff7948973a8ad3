/** Ends a sitecustomize.py by loading the one that it hid. Its own folder must be off `sys.path` by then. */
export const LOAD_HIDDEN_SITECUSTOMIZE = `this = sys.modules.pop("sitecustomize")
try:
    import sitecustomize
except ImportError as error:
    if error.name != "sitecustomize":
        raise
finally:
    sys.modules.setdefault("sitecustomize", this)`;
