"""Spares Numba the work of finishing a function that is only ever linked into its callers.

Numba optimises every function and turns it into machine code, and then does both again to the copy in each
caller. That was half of the time to compile the engine.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(JITCodeLibrary):
    """If Numba renames these steps, it merely does them again."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class LinkedOnlyCompiler(Compiler):
    """Numba's usual pipeline, which stops at code that can be linked."""

    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, library or _Unfinished(target.codegen(), "linked only"), *rest)
        self.state.flags.no_compile = True

    def compile_extra(self, function: Any) -> Any:
        """Compile a function, and make it known to its callers under its own new key."""
        result = super().compile_extra(function)
        key = object().__sizeof__  # in place of its machine code, any new built-in function will do
        result.target_context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)
