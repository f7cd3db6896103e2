from ..._methods._shared.record import TemperatureRecord as TemperatureRecord
