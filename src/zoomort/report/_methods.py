"""A paragraph for a paper's methods, from what made a result."""

from typing import Any

from .._methods._shared.result import Result


def _source(model: dict[str, Any]) -> str:
    first: dict[str, Any] = next(iter(model["stages"].values()), {})
    if first.get("type") not in ("Q10", "Scaled") or "source" in model:
        return str(model.get("source", f"a {first.get('type')} curve fitted to our own data"))
    days = ", ".join(f"{x['duration']:.3g} days ({name})" for name, x in model["stages"].items())
    scaling = f"a Q10 of {first['q10']:.3g}" if "q10" in first else "the curve of egg development"
    return f"{days} at {first['temperature']:g} °C, scaled by {scaling}"


def _settings(options: dict[str, Any], model: dict[str, Any] | None) -> list[str]:
    sentences = []
    if model:
        sources = [_source(x) + f" for {name}" * bool(name) for name, x in model.get("taxa", {"": model}).items()]
        sentences.append(f"Development times followed {'; '.join(sources)}.")
    if (days := options.get("durations")) and all(isinstance(x, int | float) for x in days.values()):
        sentences.append(f"Stages were taken to last {', '.join(f'{x:g} days ({name})' for name, x in days.items())}.")
    for name, sentence in (
        ("development_time", "Eggs were taken to develop in {:g} days."),
        ("temperature", "The temperature was taken as {:g} °C."),
        ("trend", "Recruitment was taken to change by {:g} per day."),
        ("duration_cv", "Durations were taken to vary between animals with a CV of {:g}."),
        ("duration_error", "The intervals allow for a relative error of {:g} in the durations."),
    ):
        if isinstance(value := options.get(name), int | float) and (value or name == "temperature"):
            sentences.append(sentence.format(value))
    return sentences + [f"Only {options.get('sex')} adults were used."] * bool(options.get("sex"))


def paragraph(result: Result, has_intervals: bool) -> tuple[str, list[str]]:
    """The text, and the works that it cites. It is empty for a result whose method has no words."""
    method, provenance, options = result.method, result.provenance, result.provenance["options"]
    if method.in_words is None:
        return "", []
    sentences = [method.in_words(options), *provenance.get("steps", ()), *_settings(options, provenance.get("model"))]
    if has_intervals and method.intervals_in_words and options.get("ci"):
        sentences.append(method.intervals_in_words(options, result.table.columns))
    text = " ".join([*sentences, f"All was computed with zoomort {provenance['version']}."])
    return text, [f"{name}. {rest}" for name, rest in method.references.items() if name in text]
