"""The boat's folder on the SD card.

folder_reader   reads the folder at start, on a thread, and retries until it can
folder          the settings and calibration in memory, and saving them
good_copies     the last good copy of each, used if the file is damaged
wiring          a copy of the pin settings outside the folder
watch_file      reads and writes the watch state (alerts, trip, trends and load), on a thread
logbook/        readings and events in SQLite, and raw motion in clips
backup/         making and restoring backups
"""
