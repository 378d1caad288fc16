haligate_module(lab USES address codec nead net records tabular)
haligate_embed(lab report_style report.css)
