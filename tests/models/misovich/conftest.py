import pytest

from thermostat.models.library.molecules.groups import bundled_frame


@pytest.fixture(scope="session")
def printed():
    """Read one of the thesis's tables, with the units taken off its column names."""

    def read(name):
        return bundled_frame(f"misovich-{name}").rename(columns=lambda head: head.split(" [")[0])

    return read


@pytest.fixture(scope="session")
def points(printed):
    return printed("solvent-activity")


@pytest.fixture(scope="session")
def bind():
    def bind(model, frame):
        names = [variable.name for variable in model.inputs if variable.name in frame]
        return model.bind({name: frame[name].to_numpy() for name in names})

    return bind
