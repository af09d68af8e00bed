"""Opens a survey as the kind that it is."""

from pathlib import Path

from tuitune.experiments.surveys.imported import ImportedSurvey
from tuitune.experiments.surveys.made import MadeSurvey
from tuitune.experiments.surveys.survey import Survey
from tuitune.store.database import Database
from tuitune.text import user_path


def open_survey(source: Path | Database) -> Survey:
    file = source if isinstance(source, Database) else Database(user_path(source))
    return ImportedSurvey(file) if "imported" in file.tables else MadeSurvey(file)
