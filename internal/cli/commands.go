package cli

// commands are listed in the order of --help.
var commands = []command{serveCommand, checkCommand, predictCommand, backtestCommand, analyzeCommand, rulesCommand, dashboardCommand}
