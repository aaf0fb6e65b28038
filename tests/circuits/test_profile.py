import pytest

from qnr_kernels import InputError, Kernel, Multiplexer, Preparation, Profile, Wire

COMPLEX = Profile(lambda site: 1 + 1j * site, 2)


@pytest.mark.parametrize(
    "operation", [Multiplexer("Y", Wire("coin"), COMPLEX), Preparation(COMPLEX)]
)
def test_no_circuit_drops_an_imaginary_part(operation):
    with pytest.raises(InputError, match="real number"):
        Kernel([operation]).circuit()


@pytest.mark.parametrize("site", [-1, 4, 1.5])
def test_a_support_lies_on_the_grid(site):
    with pytest.raises(InputError, match="support"):
        Profile(lambda sites: 0.0 * sites, 2, support=(site,))
