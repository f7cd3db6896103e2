from ..._catalogue import Method

OF_STAGES = Method(
    name="stage-composition", title="Stage composition", figure=".figure:composition", keys=("category",)
)
REPRODUCTIVE = Method(
    name="reproductive-composition",
    title="Reproductive composition",
    figure=".figure:composition",
    keys=("time", "category"),
)
