"""The command that compiles the numerical kernels ahead of their first use."""

import click


@click.command()
def prepare() -> None:
    """Compile the numerical kernels now, so that no later start has to."""
    from reviewer.engine import Control
    from reviewer.methods import compile_ahead, kernel
    from reviewer.ui.models.kernel_warmup import use_every_kernel

    compile_ahead.start()
    for _ in use_every_kernel(Control()):
        pass
    click.echo(
        "The kernels are compiled." if kernel.has_compiled() else "Nothing needed compiling.", err=True
    )
