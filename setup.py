"""Finds the sub-packages, which setuptools cannot do by itself for folders mapped into one package."""

from setuptools import find_packages, setup

FOLDERS = ["models", "streams", "services", "dashboards"]

packages = find_packages(include=[pattern for folder in FOLDERS for pattern in (folder, f"{folder}.*")])
setup(packages=["axislife", *(f"axislife.{package}" for package in packages)])
