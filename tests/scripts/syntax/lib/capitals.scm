(DEFINE Loud (QUOTE Quiet))
