"""The running box. Start at `loop`, which takes a sample from the sensor to the horn.

loop            one turn of the measuring loop
main            builds the parts, turns the loop, and shuts down
sources         where samples come from: the sensor, a simulation or a recording
coordinator     joins the loop to the logbook, stored state, settings and commands
commands/       what the page can ask for, by subject
watch_sync      hands the stored watch state to its owners, and saves it
connections     reopens the instrument feeds and phone access when settings change
web_process     starts and restarts the web server
web_link        the loop's socket to the web server
"""
