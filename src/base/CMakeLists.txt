haligate_module(base LIBRARIES ICU::uc ICU::i18n)
