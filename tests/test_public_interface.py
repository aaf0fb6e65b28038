import qnr_kernels


def test_every_public_name_can_be_imported():
    for name in qnr_kernels.__all__:
        assert getattr(qnr_kernels, name).__name__ == name
