from planloom.core import Declined


def load_kernels():
    pass


def search(run):
    raise Declined("not yet")
