# Only other kernels call this one.
__pyx_capi__: dict[str, object]
