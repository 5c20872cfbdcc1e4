from .acs import ACS


class HybridACS(ACS):
    def __init__(self, workers=1, **kw):
        super().__init__(**kw)
